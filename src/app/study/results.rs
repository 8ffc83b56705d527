//! Running a study on the worker, and choosing which of its results are on show.

use std::sync::Arc;

use crate::analysis::manifest;
use crate::app::derived::{Derived, Identity};
use crate::app::jobs::{Lane, Task, Worker, finished};
use crate::chart::Chart;
use crate::chart::study::{group_comparison, outcome_scatter, time_course};
use crate::error::Result;
use crate::report::study::methods;
use crate::study::{self, RunOptions, Study, StudyResults, Variable};

#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub enum Display {
    #[default]
    OverTime,
    Groups,
    Outcome,
    Tests,
    Scores,
    Methods,
}

#[derive(Debug, Clone, Default, PartialEq)]
pub struct Choices {
    pub display: Display,
    /// The name of the variable. If the results lack it, their first is shown.
    pub variable: String,
    /// The outcome that is drawn. If the run did not test it, its first is drawn.
    pub outcome: String,
    /// Whether only the labels of the rater at the window count in the next run.
    pub own_labels_only: bool,
}

#[derive(Debug, Clone)]
pub enum Message {
    Choose(Choices),
    Cancel,
}

/// A chart with the line that is written above it.
pub struct Panel {
    pub chart: Chart,
    pub caption: String,
}

#[derive(Default)]
pub struct ResultsTab {
    choices: Choices,
    running: Option<Task<StudyResults>>,
    results: Option<Arc<StudyResults>>,
    /// Whether anything may have changed since the last run started.
    is_stale: bool,
    panels: Derived<(Identity<StudyResults>, Choices), Vec<Panel>>,
    methods: Derived<Identity<StudyResults>, String>,
}

impl ResultsTab {
    pub fn results(&self) -> Option<&Arc<StudyResults>> {
        self.results.as_ref()
    }

    pub fn choices(&self) -> &Choices {
        &self.choices
    }

    pub fn is_stale(&self) -> bool {
        self.is_stale
    }

    /// How far the run has come, while there is one.
    pub fn progress(&self) -> Option<f32> {
        self.running.as_ref().map(Task::fraction)
    }

    pub fn panels(&self) -> &[Panel] {
        self.panels.get().map_or(&[], Vec::as_slice)
    }

    pub fn methods(&self) -> &str {
        self.methods.get().map_or("", String::as_str)
    }

    pub fn note_change(&mut self) {
        self.is_stale = true;
    }

    pub fn update(&mut self, message: Message) {
        match message {
            Message::Choose(choices) => {
                self.is_stale |= choices.own_labels_only != self.choices.own_labels_only;
                self.choices = choices;
            }
            Message::Cancel => (self.running, self.is_stale) = (None, true),
        }
    }

    pub fn start(&mut self, study: Study, rater: &str, worker: &Worker) {
        let options = RunOptions {
            rater: self.choices.own_labels_only.then(|| rater.into()),
            cache_folder: study.folder.join(manifest::FOLDER),
            ..RunOptions::default()
        };
        self.running =
            Some(worker.spawn(Lane::Study, move |progress| study::run(study, options, progress)));
        self.is_stale = false;
    }

    pub fn refresh(&mut self, rater: &str) -> Result<()> {
        if let Some(outcome) = finished(&mut self.running) {
            self.is_stale |= outcome.is_err();
            self.results = Some(outcome?.into());
        }
        if let Some(results) = &self.results {
            let is_of_another = results.options.rater.as_deref().is_some_and(|own| own != rater);
            self.is_stale |= is_of_another && self.running.is_none();
            self.panels.follow((Identity::of(results), self.choices.clone()), || {
                panels(results, &self.choices)
            });
            self.methods.follow(Identity::of(results), || methods(results));
        }
        Ok(())
    }
}

impl Choices {
    pub fn variable_in(&self, results: &StudyResults) -> Variable {
        let mut all = results.variables();
        all.swap_remove(all.iter().position(|own| results.name(own) == self.variable).unwrap_or(0))
    }

    pub fn outcome_in<'a>(&self, results: &'a StudyResults) -> Option<&'a String> {
        let tested = &results.study.settings.outcomes;
        tested.iter().find(|own| **own == self.outcome).or(tested.first())
    }
}

fn panels(results: &StudyResults, choices: &Choices) -> Vec<Panel> {
    let variable = choices.variable_in(results);
    let panel = |chart: Chart, period, outcome: Option<&str>| {
        let test = results.test(&variable, period, outcome);
        Panel { chart, caption: test.map_or("Not tested".into(), |test| test.summary()) }
    };
    let periods = results.periods.iter().copied();
    match (choices.display, choices.outcome_in(results)) {
        (Display::OverTime, _) => {
            let caption =
                "A thin line is one subject, and a thick line is a group's median.".into();
            vec![Panel { chart: time_course(results, &variable), caption }]
        }
        (Display::Groups, _) => periods
            .map(|period| panel(group_comparison(results, &variable, period), period, None))
            .collect(),
        (Display::Outcome, Some(outcome)) => periods
            .map(|period| {
                panel(outcome_scatter(results, &variable, period, outcome), period, Some(outcome))
            })
            .collect(),
        (Display::Outcome, None) | (Display::Tests | Display::Scores | Display::Methods, _) => {
            Vec::new()
        }
    }
}
