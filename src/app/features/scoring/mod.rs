//! Measuring the active detector against a reference: its score, and sweeps of its parameters.

mod score_view;
mod sweep_view;

use std::path::PathBuf;
use std::sync::Arc;

use crate::analysis::ChosenBy;
use crate::analysis::events::{Event, Events, Origin};
use crate::analysis::pipeline::Job;
use crate::analysis::reference::{self, Purpose};
use crate::app::action::{BottomPanel, Direction, Fault, Tab};
use crate::app::derived::{Derived, Identity};
use crate::app::jobs::{Lane, Latest, Task, Worker, finished};
use crate::app::workspace::Workspace;
use crate::detectors::{ChannelDetections, Measurement, Parameter, Settings};
use crate::files;
use crate::recording::{Recording, Signal, Spans, names_of};
use crate::review::Answer;
use crate::review::annotations::{Annotation, AnnotationSet, has_table, table_beside};
use crate::review::store::reviews_of;
use crate::score::sweep::{Point, Sweep};
use crate::score::{self, MatchOptions, Outcome};
use crate::text::Name;

/// How the user wants the score taken.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Choices {
    /// `None` is every label that the detector gives.
    label: Option<Name>,
    any_channel: bool,
    /// The key of the parameter to sweep. If the detector has none such, its threshold.
    swept: &'static str,
}

#[derive(Default)]
pub struct Scoring {
    choices: Choices,
    /// Other files of labels beside the recording, each with a name to show.
    nearby: Vec<(String, PathBuf)>,
    listing: Option<Task<Vec<(String, PathBuf)>>>,
    /// The reference as it was read, unless that is the rater's own labels.
    loaded: Latest<PathBuf, Arc<AnnotationSet>>,
    /// `None` inside while the file is being read, or if it cannot be.
    reference: Derived<ReferenceInputs, Option<Arc<AnnotationSet>>>,
    scores: Latest<(Identity<Events>, Identity<AnnotationSet>, usize, MatchOptions), Scores>,
    /// The false alarm or miss that was visited last.
    visited: Option<(Fault, Annotation)>,
    sweep: Latest<SweepInputs, Vec<Point>>,
}

pub enum Message {
    Choose(Choices),
    /// `None` is the rater's own labels.
    SetReference(Option<PathBuf>),
    VisitFault(Fault, Direction),
}

#[derive(PartialEq)]
enum ReferenceInputs {
    /// The events change with every edit of the review.
    OwnLabels(Identity<Events>),
    /// The labels of a file, once they are read, and the names of the traces.
    File(Option<Identity<AnnotationSet>>, Vec<Name>),
}

struct Scores {
    alone: Outcome,
    /// The outcome when each answered peak is replaced by the spikes that the rater counted.
    with_answers: Outcome,
    /// How many of the analysed seconds the reference has reviewed.
    reviewed_s: f64,
}

/// Everything that a sweep depends on. That does not include the present value of the swept
/// parameter.
#[derive(Clone, PartialEq)]
struct SweepInputs {
    detector: usize,
    parameter: &'static str,
    settings: Settings,
    options: MatchOptions,
    measurements: Vec<Identity<Measurement>>,
    answers: Vec<Answer>,
    reference: Option<Arc<AnnotationSet>>,
}

impl Scoring {
    pub fn update(&mut self, workspace: &mut Workspace, message: Message) {
        match message {
            Message::Choose(choices) => self.choices = choices,
            Message::SetReference(path) => self.set_reference(workspace, path),
            Message::VisitFault(fault, direction) => self.visit_fault(workspace, fault, direction),
        }
    }

    pub fn refresh(&mut self, workspace: &mut Workspace, worker: &Worker) {
        if let Some(Ok(nearby)) = finished(&mut self.listing) {
            self.nearby = nearby;
        }
        match reference_path(workspace) {
            Some(path) => self.loaded.want(path, |path| {
                let recording = workspace.recording().clone();
                worker.spawn(Lane::Disk, move |progress| {
                    reference::annotations(&recording, Purpose::Named(&path), progress)
                        .map(Arc::new)
                })
            }),
            None => self.loaded = Latest::default(),
        }
        let (shows_score, shows_sweep) =
            (workspace.tab() == Tab::Score, workspace.shows(BottomPanel::Sweep));
        let loaded = self.loaded(workspace).cloned();
        let inputs = match reference_path(workspace) {
            Some(_) => ReferenceInputs::File(
                loaded.as_ref().map(Identity::of),
                names_of(workspace.signals()),
            ),
            None => {
                ReferenceInputs::OwnLabels(Identity::of(workspace.events_without_predictions()))
            }
        };
        if shows_score || shows_sweep {
            self.reference
                .follow(inputs, || reference_in(workspace, loaded.as_deref()).map(Arc::new));
        } else {
            self.reference = Derived::default();
        }
        let reference = self.reference.get().cloned().flatten();
        match &reference {
            Some(reference) if shows_score && loaded.is_some() => {
                workspace.show_reference(&reference.annotations)
            }
            _ => workspace.show_reference(&[]),
        }
        let is_provisional = workspace.analysis().decided().is_provisional;
        match reference.as_ref().filter(|_| shows_score && !is_provisional) {
            Some(reference) => self.refresh_scores(workspace, worker, reference),
            None => self.scores = Latest::default(),
        }
        if !shows_sweep {
            self.sweep = Latest::default();
        } else if workspace.analysis().cache.progress().is_none() && !workspace.is_listing() {
            self.refresh_sweep(workspace, worker, reference);
        }
    }

    fn refresh_scores(
        &mut self,
        workspace: &Workspace,
        worker: &Worker,
        reference: &Arc<AnnotationSet>,
    ) {
        let events = Identity::of(workspace.events_without_predictions());
        let inputs =
            (events, Identity::of(reference), workspace.active(), self.match_options(workspace));
        self.scores.want(inputs, |(_, reference, _, options)| {
            let decided = workspace.analysis().decided().clone();
            let answers: Vec<Answer> = answers(workspace).cloned().collect();
            worker.spawn(Lane::Events, move |_| {
                Ok(Scores::of(&decided.outcome.findings, &answers, &reference, options))
            })
        });
    }

    /// Looks for other labels beside the recording, to offer them as references.
    pub fn look_for_labels(&mut self, workspace: &Workspace, worker: &Worker) {
        let (recording, rater) = (workspace.recording().clone(), workspace.rater().to_owned());
        self.listing =
            Some(worker.spawn(Lane::Disk, move |_| Ok(labels_beside(&recording, &rater))));
    }

    /// The reference labels in the form that a detector is trained on. `None` while they are being
    /// read.
    pub fn training_labels(&self, workspace: &Workspace) -> Option<AnnotationSet> {
        let mut labels = reference_in(workspace, self.loaded(workspace).map(AsRef::as_ref))?;
        if self.choices.any_channel {
            for annotation in &mut labels.annotations {
                annotation.channel = None;
            }
        }
        Some(labels)
    }

    pub fn is_sweeping(&self) -> bool {
        self.sweep.is_running()
    }

    /// The last sweep, if it was of the parameter that is chosen now.
    pub fn sweep_points(&self, workspace: &Workspace) -> &[Point] {
        match self.sweep.get() {
            Some((inputs, points))
                if inputs.detector == workspace.active()
                    && inputs.parameter == self.swept(workspace).key =>
            {
                points
            }
            _ => &[],
        }
    }

    fn loaded(&self, workspace: &Workspace) -> Option<&Arc<AnnotationSet>> {
        let (path, annotations) = self.loaded.get()?;
        (*path == reference_path(workspace)?).then_some(annotations)
    }

    fn scores(&self) -> Option<&Scores> {
        self.scores.get().map(|(_, scores)| scores)
    }

    fn swept(&self, workspace: &Workspace) -> &'static Parameter {
        let info = workspace.analysis().info();
        info.parameter(self.choices.swept).unwrap_or(info.threshold)
    }

    fn set_reference(&mut self, workspace: &mut Workspace, path: Option<PathBuf>) {
        let folder = files::folder(&workspace.recording().path);
        let reference = path.map(|path| path.strip_prefix(folder).unwrap_or(&path).to_owned());
        workspace.change_setup(|setup| setup.reference = reference);
        // The same file is read again, because it may have changed.
        self.loaded = Latest::default();
        workspace.show_tab(Tab::Score);
    }

    fn match_options(&self, workspace: &Workspace) -> MatchOptions {
        let analysis = workspace.analysis();
        let mut options = MatchOptions::usual(analysis.detector(), &analysis.settings);
        if let Some(label) = &self.choices.label
            && options.labels.contains(label)
        {
            options.labels = vec![label.clone()];
        }
        options.any_channel = self.choices.any_channel;
        options.analysing(&scored_signals(workspace))
    }

    fn refresh_sweep(
        &mut self,
        workspace: &Workspace,
        worker: &Worker,
        reference: Option<Arc<AnnotationSet>>,
    ) {
        let (analysis, parameter, signals) =
            (workspace.analysis(), self.swept(workspace), scored_signals(workspace));
        let inputs = analysis.detector().inputs(&Vec::from_iter(&signals), &analysis.settings);
        let measurements =
            inputs.iter().filter_map(|signal| analysis.cache.measurement(&signal.name));
        let inputs = SweepInputs {
            detector: workspace.active(),
            parameter: parameter.key,
            settings: analysis.settings.with(parameter, parameter.default()),
            options: self.match_options(workspace),
            measurements: measurements.map(Identity::of).collect(),
            answers: answers(workspace).cloned().collect(),
            reference,
        };
        self.sweep.want(inputs, |SweepInputs { settings, options, reference, .. }| {
            let job = Job::new(
                analysis.detector(),
                &settings,
                &Vec::from_iter(&signals),
                ChosenBy::Review,
            );
            let nothing_reviewed =
                AnnotationSet { reviewed: Some(Spans::default()), ..AnnotationSet::default() };
            let reference = reference.map_or(nothing_reviewed, Arc::unwrap_or_clone);
            let measurement_of = |name: &Name| analysis.cache.measurement(name).cloned();
            let sweep = Sweep::of_job(
                &job,
                parameter,
                measurement_of,
                workspace.review(),
                reference,
                options,
            );
            worker.spawn(Lane::Study, move |progress| sweep.run(progress))
        });
    }

    /// Goes to the next false alarm or miss, and round to the first after the last.
    fn visit_fault(&mut self, workspace: &mut Workspace, fault: Fault, direction: Direction) {
        let Some(Scores { with_answers: outcome, .. }) = self.scores() else { return };
        let (annotations, noun) = match fault {
            Fault::FalseAlarm => (&outcome.false_alarms, "False positive"),
            Fault::Miss => (&outcome.misses, "False negative"),
        };
        let last = self
            .visited
            .as_ref()
            .filter(|(kind, _)| *kind == fault)
            .map(|(_, annotation)| annotation);
        let from_s =
            last.map_or(workspace.view().page.onset_s, |annotation| annotation.extent.anchor_s());
        let after = annotations.partition_point(|annotation| annotation.extent.anchor_s() < from_s);
        let index = match (
            last.and_then(|last| annotations.iter().position(|annotation| annotation == last)),
            direction,
        ) {
            (Some(at), Direction::Next) => at + 1,
            (None, Direction::Next) => after,
            (at, Direction::Previous) => at.unwrap_or(after) + annotations.len().saturating_sub(1),
        };
        let Some(index) = index.checked_rem(annotations.len()) else {
            return workspace.tell(&format!("There is no {}.", noun.to_lowercase()));
        };
        let (annotation, mut message) =
            (annotations[index].clone(), format!("{noun} {} of {}", index + 1, annotations.len()));

        let is_another_label = |event: &&Event| {
            matches!(event.origin, Origin::Reference(_))
                && event.channel == annotation.channel
                && event.label != annotation.label
        };
        if fault == Fault::FalseAlarm
            && let Some(other) =
                workspace.events().during(annotation.extent.span()).find(is_another_label)
        {
            message += &format!(". The reference calls this wave {}.", other.label);
        }

        let time_s = annotation.extent.anchor_s();
        let distance = |event: &&Event| (event.extent.anchor_s() - time_s).abs();
        let there = workspace
            .events()
            .during(annotation.extent.span())
            .filter(|event| event.channel == annotation.channel);
        let event = there.min_by(|a, b| distance(a).total_cmp(&distance(b))).cloned();
        workspace.reveal(time_s, annotation.channel.as_ref());
        workspace.select(event);
        self.visited = Some((fault, annotation));
        workspace.tell(&message);
    }
}

impl Scores {
    fn of(
        findings: &[ChannelDetections],
        answers: &[Answer],
        reference: &AnnotationSet,
        options: MatchOptions,
    ) -> Self {
        let found = score::annotations(findings);
        let alone = score::compare(reference, &found, &options);
        let with_answers =
            score::compare(reference, &score::with_answers(found, answers.iter()), &options);
        let analysed = options.analysed.map(|(_, spans)| spans).unwrap_or_default();
        let reviewed_s = match &reference.reviewed {
            Some(reviewed) => reviewed.intersection(&analysed).total_s(),
            None => analysed.total_s(),
        };
        Self { alone, with_answers, reviewed_s }
    }
}

fn reference_path(workspace: &Workspace) -> Option<PathBuf> {
    reference::chosen_file(workspace.recording(), workspace.setup())
}

/// The loaded file with its channels spelled as they are here, or else the rater's own labels.
fn reference_in(workspace: &Workspace, loaded: Option<&AnnotationSet>) -> Option<AnnotationSet> {
    if reference_path(workspace).is_none() {
        return Some(AnnotationSet::of(workspace.review()));
    }
    let (mut labels, names) = (loaded?.clone(), names_of(workspace.signals()));
    for channels in
        labels.annotations.iter_mut().filter_map(|annotation| annotation.channel.as_mut())
    {
        *channels = channels.respelled(&names);
    }
    Some(labels)
}

/// The signals that the active detector has results for.
fn scored_signals(workspace: &Workspace) -> Vec<Signal> {
    let is_measured = |signal: &&Signal| workspace.analysis().has_measured(&signal.name);
    workspace.analysed().into_iter().filter(is_measured).cloned().collect()
}

fn answers(workspace: &Workspace) -> impl Iterator<Item = &Answer> {
    workspace.review().answers_to(workspace.analysis().info().id)
}

fn labels_beside(recording: &Recording, own_rater: &str) -> Vec<(String, PathBuf)> {
    let others = reviews_of(recording).into_iter().filter(|(rater, _)| rater != own_rater);
    let table = has_table(recording)
        .then(|| table_beside(&recording.path))
        .map(|table| (files::name(&table), table));
    others.map(|(rater, path)| (format!("Rater {rater}"), path)).chain(table).collect()
}
