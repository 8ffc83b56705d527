//! Channels' labels in the 16 ASCII characters that the header has for each.

use std::collections::{HashMap, HashSet};

use super::fields::ascii;

const WIDTH: usize = 16;
/// Readers take a signal with one of these labels for annotations.
const RESERVED: [&str; 2] = ["EDF Annotations", "BDF Annotations"];

/// For each label, what is written. Labels that differ stay different. If two long labels differ
/// only near their ends, the ends are kept. Any that are still alike get a number.
pub fn fitted<'a>(labels: impl Iterator<Item = &'a str> + Clone) -> HashMap<&'a str, String> {
    let start = |text: &str| text[..text.len().min(WIDTH)].trim_end().to_owned();
    let mut with_start: HashMap<String, HashSet<&str>> = HashMap::new();
    for label in labels.clone() {
        with_start.entry(start(&ascii(label))).or_default().insert(label);
    }
    let fits =
        |label: &&str| label.len() <= WIDTH && ascii(label) == *label && !RESERVED.contains(label);
    let mut fitted: HashMap<&str, String> =
        labels.clone().filter(fits).map(|label| (label, label.into())).collect();
    let mut taken: HashSet<String> =
        fitted.values().cloned().chain(RESERVED.map(String::from)).collect();
    for label in labels {
        if fitted.contains_key(label) {
            continue;
        }
        let whole = ascii(label);
        let mut written = if whole.len() > WIDTH && with_start[&start(&whole)].len() > 1 {
            format!("{}~{}", &whole[..8], &whole[whole.len() - 7..])
        } else {
            start(&whole)
        };
        let mut copy = 1;
        while !taken.insert(written.clone()) {
            copy += 1;
            let number = format!("~{copy}");
            written = format!("{}{number}", &whole[..whole.len().min(WIDTH - number.len())]);
        }
        fitted.insert(label, written);
    }
    fitted
}
