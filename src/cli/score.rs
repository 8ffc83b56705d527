//! `sharpwave score`.

use std::path::{Path, PathBuf};

use super::reading::EventsRecordingArgs;
use crate::error::Result;
use crate::recording::Recording;
use crate::review::annotations::AnnotationSet;
use crate::score::{MatchOptions, Rule, Score, compare};
use crate::text::Name;

#[derive(clap::Args)]
pub struct Args {
    /// The table of detections to score
    #[arg(long, value_name = "FILE")]
    detections: PathBuf,
    #[command(flatten)]
    reference: ReferenceArgs,
    /// The length of the recording, in seconds. The szcore rule does not extend its tolerance
    /// around a seizure past this time
    #[arg(long, value_name = "S", value_parser = super::parse_positive)]
    duration: Option<f64>,
    #[command(flatten)]
    recording: EventsRecordingArgs,
    /// Print the score as JSON
    #[arg(long)]
    json: bool,
}

/// The flags that say what is scored against, and how.
#[derive(clap::Args)]
pub struct ReferenceArgs {
    /// The true events, as a table or a review file. A table is assumed to cover the whole
    /// recording
    #[arg(long, value_name = "FILE")]
    reference: PathBuf,
    /// Score only events with this label
    #[arg(long)]
    label: Option<String>,
    /// The rule for matching a detection to a true event [default: peak, or overlap in a sweep of a
    /// seizure detector]
    #[arg(long, value_enum)]
    rule: Option<Rule>,
    /// Allow events on different channels to match
    #[arg(long)]
    any_channel: bool,
}

impl ReferenceArgs {
    /// Warns of whatever would make the score a surprise. `channels` are those of the detections.
    pub fn read(
        &self,
        usual: MatchOptions,
        channels: &[Name],
        recording: Option<&Recording>,
    ) -> Result<(AnnotationSet, MatchOptions)> {
        let any_label = usual.any_label;
        let rule = self.rule.unwrap_or(usual.rule);
        let mut reference = AnnotationSet::read(&self.reference, recording)?;
        reference.resolve_channels(channels);
        let labels = self.label.as_deref().map_or(usual.labels, |label| vec![label.into()]);
        let options = MatchOptions {
            rule,
            labels,
            any_label,
            any_channel: self.any_channel,
            ..MatchOptions::default()
        };
        for warning in reference.warnings().chain(options.warnings(&reference, channels)) {
            super::warn(Path::new(&self.reference), &warning);
        }
        Ok((reference, options))
    }
}

pub fn run(args: &Args) -> Result<()> {
    let recording = args.recording.open()?;
    let mut found = AnnotationSet::read(&args.detections, recording.as_deref())?;
    for warning in &found.reading_warnings {
        super::warn(&args.detections, warning);
    }
    let duration_s = args.duration.or(recording.as_ref().map(|recording| recording.duration_s()));
    let (reference, match_options) = args.reference.read(
        MatchOptions::default(),
        &found.channel_names(),
        recording.as_deref(),
    )?;
    found.resolve_channels(&reference.channel_names());
    let score =
        compare(&reference, &found.annotations, &MatchOptions { duration_s, ..match_options })
            .score();
    if args.json {
        return super::print_json(&score);
    }
    let Score { tp, fp, fn_, sensitivity, selectivity, overall, f1 } = score;
    super::print(|out| {
        writeln!(out, "TP           {tp}\nFP           {fp}\nFN           {fn_}")?;
        for (name, rate) in [
            ("Sensitivity", sensitivity),
            ("Selectivity", selectivity),
            ("Overall", overall),
            ("F1", f1),
        ] {
            writeln!(
                out,
                "{name:<12} {}",
                rate.map_or("undefined".into(), |rate| format!("{rate:.2}%"))
            )?;
        }
        Ok(())
    })
}
