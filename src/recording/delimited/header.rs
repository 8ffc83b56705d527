//! What the names of columns and the titles above them say.

use super::cells::Kind;
use crate::recording::{microvolts_per, stamps};
use crate::text::{is_missing, number, seconds_per, words};

/// Other words in brackets are part of a name, as in `Digital 0 (D11)`.
const OTHER_UNITS: [&str; 17] = [
    "%", "g", "hz", "bpm", "mmhg", "cmh2o", "kpa", "°c", "degc", "l/min", "ml/min", "a.u.", "au",
    "adc", "counts", "ohm", "kohm",
];

const OPENING: [char; 4] = ['(', '[', '（', '［'];
const CLOSING: [char; 4] = [')', ']', '）', '］'];

fn is_unit(text: &str) -> bool {
    microvolts_per(text).is_some()
        || seconds_per(&words(text)).is_some()
        || OTHER_UNITS.contains(&text.to_lowercase().as_str())
}

fn unbracketed(text: &str) -> &str {
    text.trim_matches(OPENING).trim_matches(CLOSING).trim()
}

/// A micro sign in capitals looks like an M.
fn spelled(unit: &str) -> &str {
    if unit.starts_with('\u{39c}') && microvolts_per(unit).is_some() { "µV" } else { unit }
}

/// `C3 (µV)`, `C3 [µV]`, `C3_uV` and `C3 in uV` are all `C3` and a unit.
pub fn label_and_unit(name: &str) -> (&str, &str) {
    let bracketed = name
        .rsplit_once(OPENING)
        .filter(|(_, unit)| unit.ends_with(CLOSING) && is_unit(unbracketed(unit)));
    // Lead V and vertex V are not volts.
    let is_voltage = |(_, unit): &(&str, &str)| {
        microvolts_per(unit).is_some()
            && (unit.len() > 1 || name.ends_with("_V") || name.ends_with(" in V"))
    };
    let suffixed = || name.rsplit_once(['_', ' ', '/']).filter(is_voltage);
    match bracketed.or_else(suffixed) {
        Some((label, unit)) if !label.trim().is_empty() => (
            label.trim_end_matches(" in").trim_end_matches([' ', '_', ',']),
            spelled(unbracketed(unit)),
        ),
        _ => (name, ""),
    }
}

/// If `units` is a row of units, returns the names with their units added.
pub fn with_units(names: &[String], units: &[String]) -> Option<Vec<String>> {
    let is_units = names.len() == units.len()
        && units.iter().any(|unit| is_unit(unbracketed(unit)))
        && 2 * units.iter().filter(|unit| is_missing(unit) || is_unit(unbracketed(unit))).count()
            > units.len();
    let join = |(name, unit): (&String, &String)| match unbracketed(unit) {
        unit if is_unit(unit) && label_and_unit(name).1.is_empty() => format!("{name} ({unit})"),
        _ => name.clone(),
    };
    is_units.then(|| names.iter().zip(units).map(join).collect())
}

/// Divides `%Sample Rate = 250 Hz` into its key and the words of its value.
fn statements(title: &str) -> impl Iterator<Item = (&str, Vec<&str>)> {
    let is_divider = |c: char| c.is_whitespace() || "=:;\"".contains(c);
    let starts = title.char_indices().filter(move |&(_, c)| is_divider(c) || c == ',').take(40);
    starts.map(move |(at, _)| {
        let value = title[at..]
            .split(is_divider)
            .map(|word| word.trim_matches(','))
            .filter(|word| !word.is_empty());
        (&title[..at], value.take(2).collect())
    })
}

/// The last one to three words of a key, as a title may have others before them.
fn endings(key: &str) -> Vec<String> {
    let key = words(key);
    let key: Vec<&str> = key.split(' ').collect();
    (1..=key.len().min(3)).map(|count| key[key.len() - count..].join(" ")).collect()
}

pub fn stated_rate_hz(title: &str) -> Option<f64> {
    statements(title).find_map(|(key, value)| {
        // A header such as `Heart rate` is not the sampling rate.
        let is_rate = |ending: &String| {
            stamps::names_a_rate(ending) && (!ending.starts_with("rate") || words(key) == *ending)
        };
        endings(key).iter().any(is_rate).then_some(())?;
        let first = value.first()?.to_lowercase();
        let is_kilo = first.ends_with("khz")
            || value.get(1).is_some_and(|unit| unit.eq_ignore_ascii_case("khz"));
        let digits = first.trim_end_matches(char::is_alphabetic);
        // No rate is given to three decimals with a comma, so `1,000` has a thousands separator.
        let is_grouped = !is_kilo
            && digits
                .split_once(',')
                .is_some_and(|(whole, rest)| whole.len() < 3 && rest.len() == 3);
        let rate = number(&if is_grouped { digits.replace(',', "") } else { digits.into() })?;
        Some(rate * if is_kilo { 1e3 } else { 1.0 })
    })
}

pub fn stated_unit(title: &str) -> Option<&str> {
    statements(title).find_map(|(key, value)| {
        let is_key = endings(key).iter().any(|ending| ending == "unit" || ending == "units");
        value.first().copied().filter(|unit| is_key && microvolts_per(unit).is_some())
    })
}

pub fn names_a_counter(name: &str) -> bool {
    const COUNTER: [&str; 22] = [
        "", "n", "i", "no", "nr", "num", "number", "id", "idx", "index", "count", "counter", "row",
        "sample", "samples", "frame", "packet", "package", "seq", "sequence", "unnamed", "0",
    ];
    let name = words(name);
    name.split(' ').all(|word| COUNTER.contains(&word))
        || ["sampleindex", "samplenumber", "samplecount", "sampleno"].contains(&name.as_str())
}

/// Whether columns with these names and contents list events, not samples.
pub fn is_of_events(names: &[String], kinds: &[Kind]) -> bool {
    let first_word = |name: &String| words(name).split(' ').next().unwrap_or("").to_owned();
    let is_any = |name: &String, wanted: &[&str]| wanted.contains(&first_word(name).as_str());
    let times = names
        .iter()
        .filter(|name| is_any(name, &["onset", "start", "end", "duration", "latency"]))
        .count();
    let mut numeric = names.iter().zip(kinds).filter(|&(_, &kind)| kind == Kind::Number);
    let has_no_samples = numeric.all(|(name, _)| {
        stamps::unit_in(name).is_some() || is_any(name, &["peak", "channel", "score", "confidence"])
    });
    names.iter().any(|name| is_any(name, &["onset"]))
        || times > 1
        || (kinds.contains(&Kind::Text) && !names.is_empty() && (times > 0 || has_no_samples))
}
