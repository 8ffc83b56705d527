//! Labels as a grid of 0 and 1, with a row for each second and a column for each recording.
//! The Helsinki neonatal data set has its experts' marks in this form.

use crate::recording::Span;
use crate::review::annotations::{Annotation, AnnotationSet};
use crate::text::Table;

/// The recordings end to end, or `None` if this is not such a grid.
pub fn read(table: &Table, label: &str) -> Option<AnnotationSet> {
    let is_binary = |(_, row): &(u64, Vec<String>)| {
        row.iter().all(|cell| ["0", "1", "", "NaN"].contains(&cell.as_str()))
    };
    // A header of numbers has been taken for a row.
    let rows = &table.rows[usize::from(!is_binary(table.rows.first()?))..];
    if rows.is_empty() || !rows.iter().all(is_binary) {
        return None;
    }
    let (mut labels, mut time_s) = (AnnotationSet::default(), 0.0);
    for column in 0..table.header.len() {
        let mut cells: Vec<&str> =
            rows.iter().map(|(_, row)| row.get(column).map_or("", String::as_str)).collect();
        cells.truncate(
            cells.iter().rposition(|cell| ["0", "1"].contains(cell)).map_or(0, |last| last + 1),
        );
        for run in cells.chunk_by(|a, b| a == b) {
            let span = Span { onset_s: time_s, duration_s: run.len() as f64 };
            labels.annotations.extend((run[0] == "1").then(|| Annotation {
                extent: span.into(),
                label: label.into(),
                channel: None,
            }));
            time_s = span.end_s();
        }
    }
    Some(AnnotationSet { duration_s: Some(time_s), ..labels })
}
