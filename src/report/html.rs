//! The page. It has no script and loads nothing, and all text reaches it through [`HtmlPage`], escaped.

use std::collections::{BTreeMap, BTreeSet};

use super::Options;
use super::charts;
use super::study::Study;
use super::svg::escaped;
use crate::analysis::left_out::LeftOut;
use crate::chart::counts::Column;
use crate::detectors::preset::Preset;
use crate::error::Result;
use crate::review::annotations::same_label;
use crate::review::{Blindness, Counting};
use crate::score::counts::{Bin, Counts, count};
use crate::stored;
use crate::text::Name;
use crate::text::format::{self, kappa, number, percent};

/// More labels than this are counted in the table but get no chart.
const CHARTED: usize = 12;

struct HtmlPage(String);

impl HtmlPage {
    /// `tag` may have attributes after it.
    fn add(&mut self, tag: &'static str, text: &str) {
        self.0 += &format!("<{tag}>{}</{}>\n", escaped(text), tag.split(' ').next().unwrap_or(tag));
    }

    fn note(&mut self, text: &str) {
        self.add("p class=\"small\"", text);
    }

    fn table(&mut self, header: &[&str], rows: impl IntoIterator<Item = Vec<String>>) {
        self.0 += "<table><tr>";
        for title in header {
            self.add("th", title);
        }
        for row in rows {
            self.0 += "</tr><tr>";
            for cell in &row {
                self.add("td", cell);
            }
        }
        self.0 += "</tr></table>\n";
    }

    fn folded(&mut self, title: &str, fill: impl FnOnce(&mut Self)) {
        self.0 += "<details>";
        self.add("summary", title);
        fill(self);
        self.0 += "</details>\n";
    }
}

pub fn page(studies: &[Study], options: Options) -> Result<String> {
    let title = if let [study] = studies {
        study.name.clone()
    } else {
        format!("A cohort of {} recordings", studies.len())
    };
    let mut page = HtmlPage("<!doctype html>\n<html lang=\"en\"><head><meta charset=\"utf-8\">\n<meta name=\"viewport\" content=\"width=device-width\">\n".into());
    page.add("title", &title);
    page.0 +=
        &format!("<style>\n{}</style></head><body>\n", include_str!("../../assets/report.css"));
    page.add("h1", &title);
    page.note(&format!(
        "Made by Sharpwave {}, for research and teaching, not for diagnosis.",
        env!("CARGO_PKG_VERSION")
    ));

    let longest_s = studies.iter().map(|study| study.duration_s).fold(0.0, f64::max);
    let own_s = studies.iter().map(|study| study.setup.counting.bin_s).fold(1.0, f64::max);
    let bin_s =
        options.bin_s.unwrap_or(Counting::fitted_bin_s(own_s, longest_s)).max(longest_s / 500.0);
    let counts: Vec<Counts> = studies
        .iter()
        .map(|study| {
            count(&study.annotations, &study.looked_at, Counting { bin_s, ..study.setup.counting })
        })
        .collect();
    recordings(&mut page, studies, &counts, options);
    over_time(&mut page, studies, &counts, bin_s);
    seizures(&mut page, studies, &counts, bin_s);
    scores(&mut page, studies);
    agreement(&mut page, studies);
    examples(&mut page, studies, options);
    method(&mut page, studies, bin_s)?;
    Ok(page.0 + "</body></html>\n")
}

fn recordings(page: &mut HtmlPage, studies: &[Study], counts: &[Counts], options: Options) {
    page.add("h2", "Recordings");
    let row = |study: &Study| {
        let blind = study.blindness.map_or("", |blindness| {
            if blindness != Blindness::Partly { ", blind" } else { ", partly blind" }
        });
        vec![
            study.name.clone(),
            study.facts.as_ref().map_or("results".into(), |facts| {
                format!("{}{}", facts.format, if facts.is_simulated { ", simulated" } else { "" })
            }),
            format::time(study.duration_s, 0),
            study.looked_at.len().to_string(),
            study.rater.as_ref().map_or("–".into(), |rater| format!("{rater}{blind}")),
            study.annotations.len().to_string(),
            study.confirmed.to_string(),
        ]
    };
    page.table(
        &["File", "Format", "Length", "Channels", "Rater", "Events", "Confirmed"],
        studies.iter().map(row),
    );
    page.note("Events are what a person marked, accepted or counted, which are confirmed, and detections that nobody has rejected.");
    for (study, counts) in studies.iter().zip(counts) {
        for warning in study.warnings.iter().chain(&counts.warning()) {
            page.add("p class=\"caution\"", &format!("{}: {warning}", study.name));
        }
    }
    if studies.iter().filter_map(|study| study.made_with.as_ref()).collect::<BTreeSet<_>>().len()
        > 1
    {
        page.add(
            "p class=\"caution\"",
            "These tables were not all made with the same settings and version.",
        );
    }
    if options.patient_details {
        let row = |study: &Study| {
            let facts = study.facts.as_ref()?;
            let start =
                facts.start.map_or("unknown".into(), |start| start.to_string().replace('T', " "));
            Some(
                [study.name.clone(), start]
                    .into_iter()
                    .chain(facts.identity.clone().unwrap_or_default())
                    .collect(),
            )
        };
        page.table(&["File", "Start", "Patient", "Recording"], studies.iter().filter_map(row));
    }
}

/// Each recording's value in each bin. A recording that never has the label has zeros.
fn columns(
    counts: &[Counts],
    label: &str,
    bin_s: f64,
    values: fn(&Bin) -> &Option<Vec<f64>>,
) -> Vec<Column> {
    let mut columns: BTreeMap<i64, Column> = BTreeMap::new();
    for Counts { labels, bins, .. } in counts {
        let index = labels.iter().position(|own| &**own == label);
        for bin in bins {
            let column = columns
                .entry((bin.span.onset_s / bin_s).round() as i64)
                .or_insert((bin.span, Vec::new()));
            column.1.extend(
                values(bin).as_ref().map(|values| index.map_or(0.0, |index| values[index])),
            );
        }
    }
    columns.into_values().collect()
}

fn labels(counts: &[Counts]) -> Vec<&Name> {
    let mut seen = BTreeSet::new();
    counts.iter().flat_map(|counts| &counts.labels).filter(|label| seen.insert(*label)).collect()
}

fn over_time(page: &mut HtmlPage, studies: &[Study], counts: &[Counts], bin_s: f64) {
    page.add("h2", "Counts over time");
    let (labels, is_cohort) = (labels(counts), studies.len() > 1);
    if labels.is_empty() {
        return page.add("p", "There are no events.");
    }
    let boxes = if is_cohort {
        " Boxes span the quartiles of the recordings, with the median; whiskers reach to 1.5 times that span; each dot is a recording."
    } else {
        ""
    };
    page.note(&format!("Bins of {}. A rate is the sum of the channels' rates, over the time that is neither gap nor artefact. Grey was not analysed.{boxes}", format::duration(bin_s)));
    for label in labels.iter().take(CHARTED) {
        page.add("h3", label);
        page.0 += &charts::over_time(
            &columns(counts, label, bin_s, |bin| &bin.per_hour),
            label,
            "Events per hour",
            is_cohort,
        );
    }
    page.folded("The counts in each bin", |page| {
        let header: Vec<&str> = ["File", "From", "To", "Analysed"]
            .into_iter()
            .chain(labels.iter().map(|label| &***label))
            .collect();
        let row = |study: &Study, counts: &Counts, bin: &Bin| {
            let of = |label: &&Name| {
                counts
                    .labels
                    .iter()
                    .position(|own| own == *label)
                    .map_or(0, |index| bin.counts[index])
                    .to_string()
            };
            let times = [bin.span.onset_s, bin.span.end_s(), bin.analysed_s]
                .map(|time_s| format::time(time_s, 0));
            [study.name.clone()].into_iter().chain(times).chain(labels.iter().map(of)).collect()
        };
        page.table(
            &header,
            studies.iter().zip(counts).flat_map(|(study, counts)| {
                counts.bins.iter().map(move |bin| row(study, counts, bin))
            }),
        );
    });
}

fn seizures(page: &mut HtmlPage, studies: &[Study], counts: &[Counts], bin_s: f64) {
    let label = labels(counts).into_iter().find(|label| same_label(label, "seizure"));
    let were_sought = studies
        .iter()
        .flat_map(|study| &study.detectors)
        .any(|(detector, _)| detector.finds_seizures());
    page.add("h2", "Seizure burden");
    let Some(label) = label else {
        return page.add(
            "p",
            if were_sought {
                "No seizure was found or marked."
            } else {
                "No seizure is marked, and no seizure detector was run."
            },
        );
    };
    let row = |(study, Counts { labels, bins, .. }): (&Study, &Counts)| {
        let index = labels.iter().position(|own| own == label);
        let burden = |bin: &Bin| {
            bin.burden.as_ref().zip(index).map_or(0.0, |(minutes, index)| minutes[index])
        };
        let (minutes, hours) = bins.iter().fold((0.0, 0.0), |(minutes, hours), bin| {
            (minutes + burden(bin) * bin.analysed_s / 3600.0, hours + bin.analysed_s / 3600.0)
        });
        let seizures: usize = bins.iter().filter_map(|bin| Some(bin.counts[index?])).sum();
        vec![
            study.name.clone(),
            seizures.to_string(),
            number(minutes),
            number(minutes / hours.max(1e-9)),
            number(bins.iter().map(burden).fold(0.0, f64::max)),
        ]
    };
    page.table(
        &["File", "Seizures", "Minutes", "Minutes per hour", "In the worst bin"],
        studies.iter().zip(counts).map(row),
    );
    page.0 += &charts::over_time(
        &columns(counts, label, bin_s, |bin| &bin.burden),
        label,
        "Minutes per hour",
        studies.len() > 1,
    );
}

fn scores(page: &mut HtmlPage, studies: &[Study]) {
    page.add("h2", "Scores");
    let all =
        || studies.iter().flat_map(|study| study.scores.iter().map(move |scored| (study, scored)));
    if all().next().is_none() {
        return page.add("p", "There are no labels to score a detector against.");
    }
    let rows = all().map(|(study, scored)| {
        let score = scored.score;
        let names = [study.name.clone(), scored.detector.info().id.into()];
        names
            .into_iter()
            .chain([score.tp, score.fp, score.fn_].map(|count| count.to_string()))
            .chain([score.sensitivity, score.selectivity, score.f1].map(percent))
            .collect()
    });
    page.table(&["File", "Detector", "TP", "FP", "FN", "Sensitivity", "Selectivity", "F1"], rows);
    page.note("Each detector alone, before any verdict. Waves match by their apexes within 50 ms, and seizures by overlap. The bar and the dot mark the threshold in use.");
    for (study, scored) in all() {
        page.add(
            "h3",
            &format!(
                "{} on {}, against {}",
                scored.detector.info().id,
                study.name,
                study.reference
            ),
        );
        page.0 += &charts::curves(scored);
    }
}

fn agreement(page: &mut HtmlPage, studies: &[Study]) {
    page.add("h2", "Agreement between raters");
    if studies.iter().all(|study| study.agreement.is_none()) {
        page.add("p", "No recording has two raters to compare.");
    }
    for (study, agreement) in
        studies.iter().filter_map(|study| Some((study, study.agreement.as_ref()?)))
    {
        page.add("h3", &study.name);
        page.add("p", &format!("Fleiss' kappa is {} over the {} seconds that all reviewed. All marked {} of {} alike.", kappa(agreement.fleiss_kappa), agreement.seconds, agreement.unanimous, format::count(agreement.events, "event")));
        let rows = agreement.pairs.iter().map(|pair| {
            let counts =
                [pair.both, pair.only_first, pair.only_second].map(|count| count.to_string());
            [pair.raters.join(" and "), kappa(pair.cohen_kappa)]
                .into_iter()
                .chain(counts)
                .chain([percent(pair.f1)])
                .collect()
        });
        page.table(
            &["Raters", "Cohen's kappa", "Both", "Only the first", "Only the second", "F1"],
            rows,
        );
        for warning in &agreement.warnings {
            page.note(&format!("{warning}."));
        }
    }
}

fn examples(page: &mut HtmlPage, studies: &[Study], options: Options) {
    let all: Vec<_> = studies
        .iter()
        .flat_map(|study| study.examples.iter().map(move |examples| (study, examples)))
        .filter(|(_, examples)| !examples.waves.is_empty())
        .collect();
    if !all.is_empty() {
        page.add("h2", "Example waves");
        page.note("Evenly spaced among each label's events, not chosen for their looks. Unfiltered but for mains hum, with positive up.");
    }
    for (study, examples) in all {
        page.add("h3", &format!("{} in {}", examples.label, study.name));
        page.0 += &charts::waves(examples);
        for (event, _) in examples
            .waves
            .iter()
            .filter(|(event, _)| options.patient_details && !event.note().is_empty())
        {
            page.note(&format!("{}: {}", format::time(event.time_s(), 2), event.note()));
        }
    }
}

fn quoted(word: &str) -> String {
    let is_plain = word.chars().all(|c| c.is_ascii_alphanumeric() || "-_.,:".contains(c));
    if is_plain { word.into() } else { format!("'{}'", word.replace('\'', "'\\''")) }
}

/// The call that gives this recording's part of the report again.
fn command(study: &Study, bin_s: f64) -> String {
    let setup = &study.setup;
    let mut words = vec![format!(
        "sharpwave report {}{}",
        quoted(&study.name),
        study.facts.as_ref().map_or("", |facts| &facts.flags)
    )];
    words.extend(study.rater.as_deref().map(|rater| format!("--rater {}", quoted(rater))));
    let corrections = &setup.corrections;
    let assigned = |flag: &str, name: &str, value: &str| {
        format!("--{flag} {}", quoted(&format!("{name}={value}")))
    };
    words.extend(corrections.types.iter().map(|(name, own)| assigned("type", name, own.id())));
    words.extend(corrections.units.iter().map(|(name, unit)| assigned("unit", name, unit)));
    words.extend(corrections.bad_names().map(|name| format!("--bad {}", quoted(name))));
    if !study.detectors.is_empty() {
        let ids: Vec<&str> =
            study.detectors.iter().map(|(detector, _)| detector.info().id).collect();
        words.push(format!(
            "--detector {} --preset settings.preset.ron --montage {}",
            ids.join(","),
            quoted(&setup.montage.argument())
        ));
        words.extend(
            study.looked_at.iter().map(|(channel, _)| format!("--channel {}", quoted(channel))),
        );
        words.extend(
            setup
                .scope
                .spans
                .iter()
                .map(|span| format!("--span {}:{}", span.onset_s, span.end_s())),
        );
        words.extend(setup.scope.rate_hz.map(|rate_hz| format!("--downsample {rate_hz}")));
    }
    words.push(format!("--zero={} --bin {bin_s} --out again.html", setup.counting.zero_s));
    words.join(" ")
}

fn method(page: &mut HtmlPage, studies: &[Study], bin_s: f64) -> Result<()> {
    page.add("h2", "To repeat this");
    page.add(
        "p",
        &format!(
            "With Sharpwave {}, and the settings saved as settings.preset.ron:",
            env!("CARGO_PKG_VERSION")
        ),
    );
    let mut last = String::new();
    for study in studies {
        page.add("pre", &command(study, bin_s));
        for LeftOut { names, reason, .. } in &study.left_out {
            page.note(&format!("Not analysed: {} ({reason}).", names.join(", ")));
        }
        let preset = stored::to_ron(
            &Preset::new(
                "",
                study.detectors.iter().map(|(detector, settings)| (*detector, settings)),
            ),
            3,
        )?;
        if study.detectors.is_empty() {
            continue;
        } else if preset == last {
            page.note("Its settings are those above.");
        } else {
            page.add("pre class=\"preset\"", &preset);
        }
        last = preset;
    }
    Ok(())
}
