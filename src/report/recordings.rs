//! The report on one recording, or on a cohort of recordings.

use std::collections::{BTreeMap, BTreeSet};

use super::Options;
use super::charts;
use super::html::{HtmlPage, shell_word};
use super::results::{RecordingResults, Scored};
use crate::analysis::examined::Observations;
use crate::analysis::left_out::LeftOut;
use crate::chart::counts::Column;
use crate::detectors::DETECTORS;
use crate::detectors::preset::Preset;
use crate::error::Result;
use crate::recording::{AnalysisScope, ChannelCorrections};
use crate::review::annotations::same_label;
use crate::review::{Blindness, Counting};
use crate::score::Score;
use crate::score::agreement::Pair;
use crate::score::counts::{Bin, Count, Counts, MOST_BINS, Tally, count};
use crate::stored;
use crate::text::Name;
use crate::text::format::{self, number, percent};

/// More labels than this are counted in the table but get no chart.
const CHARTED: usize = 12;

pub fn page(recordings: &[RecordingResults], options: Options) -> Result<String> {
    let mut page = HtmlPage::new(&match recordings {
        [results] => results.name.clone(),
        _ => format!("A cohort of {} recordings", recordings.len()),
    });
    let longest_s = recordings.iter().map(|results| results.duration_s).fold(0.0, f64::max);
    let own_s = recordings.iter().map(|results| results.setup.counting.bin_s).fold(1.0, f64::max);
    let bin_s = options
        .bin_s
        .unwrap_or(Counting::fitted_bin_s(own_s, longest_s))
        .max(longest_s / MOST_BINS);
    let labels = Observations::labels(recordings.iter().map(|results| &results.observations));
    let counts: Vec<Counts> = recordings
        .iter()
        .map(|results| {
            count(&results.observations, &labels, Counting { bin_s, ..results.setup.counting })
        })
        .collect();
    overview(&mut page, recordings, &counts, options);
    over_time(&mut page, recordings, &labels, &counts, bin_s);
    seizures(&mut page, recordings, &labels, &counts, bin_s);
    scores(&mut page, recordings);
    agreement(&mut page, recordings);
    examples(&mut page, recordings, options);
    method(&mut page, recordings, bin_s)?;
    Ok(page.finish())
}

fn overview(
    page: &mut HtmlPage,
    recordings: &[RecordingResults],
    counts: &[Counts],
    options: Options,
) {
    page.add("h2", "Recordings");
    let row = |results: &RecordingResults| {
        let blind = results.blindness.map_or("", |blindness| {
            if blindness != Blindness::Partly { ", blind" } else { ", partly blind" }
        });
        let tally = Tally::of(results.observations.events.iter().map(|(_, basis)| *basis));
        vec![
            results.name.clone(),
            results.facts.as_ref().map_or("results".into(), |facts| {
                format!("{}{}", facts.format, if facts.is_simulated { ", simulated" } else { "" })
            }),
            format::time(results.duration_s, 0),
            results.observations.examined.channels.len().to_string(),
            results.rater.as_ref().map_or("–".into(), |rater| format!("{rater}{blind}")),
            tally.all().to_string(),
            tally.confirmed.to_string(),
        ]
    };
    page.table(
        &["File", "Format", "Length", "Channels", "Rater", "Events", "Confirmed"],
        recordings.iter().map(row),
    );
    page.note(
        "An event is confirmed if a person marked, accepted or counted it. The Events column \
         includes the confirmed events and the detections that nobody has rejected. On pages \
         that are marked as reviewed, only confirmed events are counted.",
    );
    for (results, counts) in recordings.iter().zip(counts) {
        for warning in results.warnings.iter().chain(&counts.uncounted.warnings()) {
            page.warn(&format!("{}: {warning}", results.name));
        }
    }
    if recordings
        .iter()
        .filter_map(|results| results.made_with.as_ref())
        .collect::<BTreeSet<_>>()
        .len()
        > 1
    {
        page.warn("These tables were not all made with the same settings and version.");
    }
    if options.patient_details {
        let row = |results: &RecordingResults| {
            Some(
                [results.name.clone()]
                    .into_iter()
                    .chain(results.facts.as_ref()?.patient_details.clone())
                    .collect(),
            )
        };
        page.table(&["File", "Start", "Patient", "Recording"], recordings.iter().filter_map(row));
    }
}

/// Each recording's value in each bin, for the label with this index.
fn columns(counts: &[Counts], label: usize, bin_s: f64, value: fn(Count) -> f64) -> Vec<Column> {
    let mut columns: BTreeMap<i64, Column> = BTreeMap::new();
    for bin in counts.iter().flat_map(|counts| &counts.bins) {
        let number = (bin.span.onset_s / bin_s).round() as i64;
        columns
            .entry(number)
            .or_insert((bin.span, Vec::new()))
            .1
            .push(bin.counts[label].map(value));
    }
    columns.into_values().collect()
}

fn over_time(
    page: &mut HtmlPage,
    recordings: &[RecordingResults],
    labels: &[Name],
    counts: &[Counts],
    bin_s: f64,
) {
    page.add("h2", "Counts over time");
    if labels.is_empty() {
        return page
            .add("p", "There is nothing to count: no detector ran, and there are no labels.");
    }
    let is_cohort = recordings.len() > 1;
    let boxes = if is_cohort {
        " Each box shows the median and the interquartile range of the recordings. The \
         whiskers extend up to 1.5 times that range. Each dot is one recording that was \
         examined."
    } else {
        ""
    };
    page.note(&format!(
        "Bins of {} are used. The rate is calculated for each channel, and these rates are \
         added together. Only time that was examined for the label is used, which means that \
         a detector searched it or a person reviewed it. Time marked as artefact is left out. \
         Grey areas were not examined.{boxes}",
        format::duration(bin_s)
    ));
    for (index, label) in labels.iter().enumerate().take(CHARTED) {
        page.add("h3", label);
        let total = counts.iter().filter_map(|counts| counts.total(index)).reduce(Tally::plus);
        page.note(&format!("{}.", total.unwrap_or_default()));
        let columns = columns(counts, index, bin_s, |count| count.per_hour);
        page.picture(&charts::over_time(&columns, label, "Events per hour", is_cohort));
    }
    let mut rows = Vec::new();
    for (results, counts) in recordings.iter().zip(counts) {
        for bin in &counts.bins {
            rows.extend(
                labels
                    .iter()
                    .zip(&bin.counts)
                    .map(|(label, count)| count_row(&results.name, bin, label, *count)),
            );
        }
    }
    let header = [
        "File",
        "From",
        "To",
        "Label",
        "Examined",
        "Events",
        "Confirmed",
        "Unreviewed",
        "Predicted",
    ];
    page.folded("The counts in each bin", |page| page.table(&header, rows));
}

fn count_row(file: &str, bin: &Bin, label: &str, count: Option<Count>) -> Vec<String> {
    let time = |time_s: f64| format::time(time_s, 0);
    let mut row = vec![file.into(), time(bin.span.onset_s), time(bin.span.end_s()), label.into()];
    row.push(time(count.map_or(0.0, |count| count.examined_s)));
    row.extend(match count {
        Some(Count { tally, .. }) => {
            [tally.all(), tally.confirmed, tally.unreviewed, tally.predicted]
                .map(|own| own.to_string())
        }
        None => ["n/a"; 4].map(String::from),
    });
    row
}

fn seizures(
    page: &mut HtmlPage,
    recordings: &[RecordingResults],
    labels: &[Name],
    counts: &[Counts],
    bin_s: f64,
) {
    page.add("h2", "Seizure burden");
    let Some(label) = labels.iter().position(|label| same_label(label, "seizure")) else {
        return page.add("p", "No seizure is marked, and no seizure detector was run.");
    };
    let row = |(results, counts): (&RecordingResults, &Counts)| {
        let mut row = vec![results.name.clone()];
        let Some(total) = counts.total(label) else {
            row.extend(["n/a"; 5].map(String::from));
            return row;
        };
        let examined = || counts.bins.iter().filter_map(|bin| bin.counts[label]);
        let hours: f64 = examined().map(|count| count.examined_s / 3600.0).sum();
        let minutes: f64 = examined().map(|count| count.burden * count.examined_s / 3600.0).sum();
        let worst = examined().map(|count| count.burden).fold(0.0, f64::max);
        row.extend([total.all(), total.confirmed].map(|count| count.to_string()));
        row.extend([minutes, minutes / hours, worst].map(number));
        row
    };
    page.table(
        &[
            "File",
            "Seizures",
            "Confirmed",
            "Minutes",
            "Minutes per hour",
            "Maximum minutes per hour",
        ],
        recordings.iter().zip(counts).map(row),
    );
    let columns = columns(counts, label, bin_s, |count| count.burden);
    page.picture(&charts::over_time(
        &columns,
        &labels[label],
        "Minutes per hour",
        recordings.len() > 1,
    ));
}

pub const SCORE_TITLES: [&str; 6] =
    ["TP", "FP", "FN", "Sensitivity", "Precision (selectivity)", "F1"];

/// A row that starts with `names`, and goes on with the columns of [`SCORE_TITLES`].
pub fn score_row(names: [&str; 2], score: Score) -> Vec<String> {
    let counts = [score.tp, score.fp, score.fn_].map(|count| count.to_string());
    let rates = [score.sensitivity, score.selectivity, score.f1].map(percent);
    names.map(String::from).into_iter().chain(counts).chain(rates).collect()
}

fn scores(page: &mut HtmlPage, recordings: &[RecordingResults]) {
    page.add("h2", "Scores");
    let (mut rows, mut shown) = (Vec::new(), Vec::new());
    for id in DETECTORS.iter().map(|detector| detector.info().id) {
        let own: Vec<(&RecordingResults, &Scored)> = recordings
            .iter()
            .flat_map(|results| results.scores.iter().map(move |scored| (results, scored)))
            .filter(|(_, scored)| scored.detector.info().id == id)
            .collect();
        // Once the cohort is known to be labelled for this detector, a recording with no true
        // event counts too. Its detections are all false alarms.
        if !own.iter().any(|(_, scored)| scored.is_labelled) {
            continue;
        }
        rows.extend(
            own.iter().map(|(results, scored)| score_row([&results.name, id], scored.score)),
        );
        if own.len() > 1 {
            let pooled = own.iter().map(|(_, scored)| scored.score).reduce(Score::plus);
            rows.extend(pooled.map(|score| score_row(["All together", id], score)));
        }
        shown.extend(own);
    }
    if rows.is_empty() {
        return page.add("p", "There are no labels to score a detector against.");
    }
    page.table(&[&["File", "Detector"][..], &SCORE_TITLES].concat(), rows);
    page.note(
        "Each detector is scored separately, before any detection was accepted or rejected. \
         Sensitivity is the percentage of true events that were detected. Precision (the \
         papers call it selectivity) is the percentage of detections that match a true event. \
         TP, FP and FN are true positives, false positives and false negatives. Two waves \
         match if their apexes are within 50 ms, and two seizures match if they overlap. In \
         the charts, the bar and the dot show the threshold that was used.",
    );
    for (results, scored) in shown {
        let id = scored.detector.info().id;
        page.add("h3", &format!("{id} on {}, against {}", results.name, results.reference));
        page.picture(&charts::curves(scored));
    }
}

fn agreement(page: &mut HtmlPage, recordings: &[RecordingResults]) {
    page.add("h2", "Agreement between raters");
    if recordings.iter().all(|results| results.agreement.is_none()) {
        page.add("p", "No recording has two raters to compare.");
    }
    for results in recordings {
        let Some(agreement) = &results.agreement else { continue };
        page.add("h3", &results.name);
        page.add("p", &format!("{}.", agreement.headline()));
        let is_of_episodes = agreement.is_of_episodes();
        let rows = agreement.pairs.iter().map(|pair| pair.cells(is_of_episodes).into());
        page.table(&Pair::titles(is_of_episodes), rows);
        for warning in &agreement.warnings {
            page.note(&format!("{warning}."));
        }
    }
}

fn examples(page: &mut HtmlPage, recordings: &[RecordingResults], options: Options) {
    let all: Vec<_> = recordings
        .iter()
        .flat_map(|results| results.examples.iter().map(move |examples| (results, examples)))
        .filter(|(_, examples)| !examples.waves.is_empty())
        .collect();
    if !all.is_empty() {
        page.add("h2", "Example waves");
        page.note(
            "The examples are taken at even steps through each label's events, and are not \
             chosen by appearance. No filter is applied, except to remove mains hum. Positive \
             is up.",
        );
    }
    for (results, examples) in all {
        page.add("h3", &format!("{} in {}", examples.label, results.name));
        page.picture(&charts::waves(examples));
        for (event, _) in examples
            .waves
            .iter()
            .filter(|(event, _)| options.patient_details && !event.note().is_empty())
        {
            page.note(&format!("{}: {}", format::time(event.time_s(), 2), event.note()));
        }
    }
}

pub fn correction_flags(corrections: &ChannelCorrections) -> Vec<String> {
    let assigned = |flag: &str, name: &str, value: &str| {
        format!("--{flag} {}", shell_word(&format!("{name}={value}")))
    };
    let types = corrections.types.iter().map(|(name, own)| assigned("type", name, own.id()));
    let units = corrections.units.iter().map(|(name, unit)| assigned("unit", name, unit));
    let bad = corrections.bad_names().map(|name| format!("--bad {}", shell_word(name)));
    types.chain(units).chain(bad).collect()
}

pub fn scope_flags(scope: &AnalysisScope) -> Vec<String> {
    let spans = scope.spans.iter().map(|span| format!("--span {}:{}", span.onset_s, span.end_s()));
    spans.chain(scope.rate_hz.map(|rate_hz| format!("--downsample {rate_hz}"))).collect()
}

/// The call that gives this recording's part of the report again.
fn command(results: &RecordingResults, bin_s: f64) -> String {
    let setup = &results.setup;
    let mut words = vec![format!(
        "sharpwave report {}{}",
        shell_word(&results.name),
        results.facts.as_ref().map_or("", |facts| &facts.flags)
    )];
    words.extend(results.rater.as_deref().map(|rater| format!("--rater {}", shell_word(rater))));
    words.extend(correction_flags(&setup.corrections));
    if !results.detectors.is_empty() {
        let ids: Vec<&str> =
            results.detectors.iter().map(|(detector, _)| detector.info().id).collect();
        words.push(format!(
            "--detector {} --preset settings.preset.ron --montage {}",
            ids.join(","),
            shell_word(&setup.montage.argument())
        ));
        words.extend(setup.profile.map(|profile| format!("--profile {}", profile.id())));
        words.extend(
            results
                .observations
                .examined
                .channels
                .iter()
                .map(|(channel, _)| format!("--channel {}", shell_word(channel))),
        );
        words.extend(scope_flags(&setup.scope));
    }
    words.push(format!("--zero={} --bin {bin_s} --out again.html", setup.counting.zero_s));
    words.join(" ")
}

fn method(page: &mut HtmlPage, recordings: &[RecordingResults], bin_s: f64) -> Result<()> {
    page.add("h2", "How to repeat this analysis");
    page.add(
        "p",
        &format!(
            "Use Sharpwave {}. If settings are shown below a command, save them as \
             settings.preset.ron. Then run the command.",
            env!("CARGO_PKG_VERSION")
        ),
    );
    let mut last = String::new();
    for results in recordings {
        page.add("pre", &command(results, bin_s));
        for LeftOut { names, reason, .. } in &results.left_out {
            page.note(&format!("Not analysed: {} ({reason}).", names.join(", ")));
        }
        let preset = stored::to_ron(
            &Preset::new(
                "",
                results.detectors.iter().map(|(detector, settings)| (*detector, settings)),
            ),
            3,
        )?;
        if results.detectors.is_empty() {
            continue;
        } else if preset == last {
            page.note("This recording uses the same settings as above.");
        } else {
            page.add("pre class=\"preset\"", &preset);
        }
        last = preset;
    }
    Ok(())
}
