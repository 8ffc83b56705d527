//! Checking the tables of measured figures in the manual against a fresh measurement.

/// A page of the manual, and the rows that have been measured for it.
pub struct Manual {
    page: &'static str,
    missing: Vec<String>,
}

impl Manual {
    pub fn transients() -> Self {
        Self { page: include_str!("../../docs/detectors.md"), missing: Vec::new() }
    }

    pub fn seizures() -> Self {
        Self { page: include_str!("../../docs/seizure-accuracy.md"), missing: Vec::new() }
    }

    /// Prints a row, and notes it if the page lacks it. The page's row may have one more cell, for the
    /// figure of a paper.
    pub fn row(&mut self, name: &str, cells: &str) {
        println!("| {name} | {cells} |");
        let ours: Vec<&str> = cells.split('|').collect();
        let is_the_row = |rest: &str| {
            let theirs: Vec<&str> = rest.trim_end_matches('|').split('|').collect();
            (ours.len()..=ours.len() + 1).contains(&theirs.len())
                && ours.iter().zip(theirs).all(|(ours, theirs)| is_the_cell(ours, theirs))
        };
        let start = format!("| {name} |");
        if !self.page.lines().filter_map(|line| line.strip_prefix(&start)).any(is_the_row) {
            self.missing.push(format!("| {name} | {cells} |"));
        }
    }

    #[track_caller]
    pub fn assert_has_every_row(self) {
        assert!(
            self.missing.is_empty(),
            "The manual lacks these rows:\n{}",
            self.missing.join("\n")
        );
    }
}

/// Processors round differently, so a count or a percentage may be off by one, and a figure with two
/// decimals by 0.02 or by a hundredth of itself.
fn is_the_cell(ours: &str, theirs: &str) -> bool {
    let is_close = |(ours, theirs): (&str, &str)| match (ours.parse::<f64>(), theirs.parse::<f64>())
    {
        (Ok(a), Ok(b)) => {
            let has_two_decimals =
                ours.split_once('.').is_some_and(|(_, decimals)| decimals.len() > 1);
            (a - b).abs() <= if has_two_decimals { 0.021f64.max(0.01 * a) } else { 1.0 }
        }
        _ => ours == theirs,
    };
    let (ours, theirs) = (ours.split_whitespace(), theirs.split_whitespace());
    ours.clone().count() == theirs.clone().count() && ours.zip(theirs).all(is_close)
}
