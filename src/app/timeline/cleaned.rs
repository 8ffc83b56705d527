//! The seizure patterns on the page, as the time-frequency filter leaves them.

use std::sync::Arc;

use crate::analysis::display::cleaned::cleaned;
use crate::analysis::display::grid::Grid;
use crate::analysis::display::lines::Line;
use crate::app::jobs::{Lane, Latest, Worker};
use crate::app::workspace::Workspace;
use crate::detectors::seizure::ridge::Pattern;
use crate::text::Name;

/// The traces that have patterns, by name, each with its patterns.
type Patterns = Vec<(Name, Vec<Arc<Pattern>>)>;

#[derive(Default)]
pub struct CleanedTraces(Latest<(Patterns, Grid), Vec<Line>>);

impl CleanedTraces {
    pub fn line(&self, trace: &Name) -> Option<&Line> {
        let ((patterns, _), lines) = self.0.get()?;
        lines.get(patterns.iter().position(|(name, _)| name == trace)?)
    }

    pub fn refresh(&mut self, workspace: &Workspace, worker: &Worker) {
        let (mut signals, mut patterns) = (Vec::new(), Patterns::new());
        if workspace.view().cleaned {
            for row in workspace.visible_rows(workspace.page().size.rows) {
                let on_row: Vec<_> = workspace.patterns(row).cloned().collect();
                if !on_row.is_empty() {
                    let signal = &workspace.signals()[row];
                    patterns.push((signal.name.clone(), on_row));
                    signals.push(signal.clone());
                }
            }
        }
        if patterns.is_empty() {
            self.0 = Latest::default();
            return;
        }
        self.0.want((patterns, workspace.page_grid()), |(patterns, grid)| {
            worker.spawn(Lane::Pictures, move |progress| {
                let traces = signals.iter().zip(&patterns);
                traces
                    .map(|(signal, (_, patterns))| cleaned(signal, patterns, grid, progress))
                    .collect()
            })
        });
    }
}
