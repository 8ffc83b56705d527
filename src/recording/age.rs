//! The subject's age, where a recording states it.

use std::path::Path;

use jiff::civil::Date;

use super::{Recording, sidecar};
use crate::files;
use crate::text::{Table, number, words};

const YEAR_DAYS: f64 = 365.25;
/// A greater age is a placeholder, such as 999 or a birth in 1899.
const OLDEST_DAYS: f64 = 110.0 * YEAR_DAYS;

impl Recording {
    /// The age from the EDF patient field, or else from the `participants.tsv` of a BIDS data set.
    pub fn age_days(&self) -> Option<f64> {
        let patient = self.identity.as_ref().map(|[patient, _]| patient.as_str());
        let in_header = patient.and_then(|patient| {
            let recorded = self.start.map(|start| start.date());
            recorded.and_then(|day| since_birth_days(patient, day)).or(written_age_days(patient))
        });
        in_header.or_else(|| participant_age_days(&self.path)).filter(|&days| days < OLDEST_DAYS)
    }
}

/// The third subfield of an EDF+ patient field is the date of birth, as `02-MAY-1951`.
fn since_birth_days(patient: &str, recorded: Date) -> Option<f64> {
    let born = Date::strptime("%d-%b-%Y", patient.split(' ').nth(2)?).ok()?;
    // Anonymising tools put the first of January in both dates.
    let is_placeholder = born == recorded && (born.month(), born.day()) == (1, 1);
    let days = f64::from((recorded - born).get_days());
    (days >= 0.0 && !is_placeholder).then_some(days)
}

/// Reads `Age:37`, `33yr`, `57 years` and `3 days`. An age of 0 years says too little.
fn written_age_days(patient: &str) -> Option<f64> {
    let text = patient.to_lowercase();
    let is_of_number = |byte: &u8| byte.is_ascii_digit() || b".,".contains(byte);
    let tokens = text.as_bytes().chunk_by(|a, b| {
        (is_of_number(a) && is_of_number(b)) || (a.is_ascii_alphabetic() && b.is_ascii_alphabetic())
    });
    let tokens: Vec<&str> = tokens
        .filter_map(|token| Some(str::from_utf8(token).ok()?.trim_matches(['.', ','])))
        .filter(|token| token.starts_with(|first: char| first.is_ascii_alphanumeric()))
        .collect();
    (0..tokens.len()).find_map(|index| {
        let amount = number(tokens[index]).filter(|amount| amount.is_finite())?;
        let is_called_age = tokens[..index].last() == Some(&"age");
        match tokens.get(index + 1).copied() {
            Some("hr" | "hrs" | "hour" | "hours") if is_called_age => Some(amount / 24.0),
            Some("day" | "days") => Some(amount),
            Some("mo" | "mos" | "month" | "months") => Some(amount * YEAR_DAYS / 12.0),
            Some("yr" | "yrs" | "year" | "years") if amount > 0.0 => Some(amount * YEAR_DAYS),
            // Weeks may count from conception, so they give no age since birth.
            Some("w" | "wk" | "wks" | "week" | "weeks" | "d" | "m" | "h") => None,
            _ if is_called_age && amount > 0.0 => Some(amount * YEAR_DAYS),
            _ => None,
        }
    })
}

/// BIDS gives ages in years.
fn participant_age_days(recording: &Path) -> Option<f64> {
    let name = files::name(recording);
    let participant = name.split('_').next().filter(|entity| entity.starts_with("sub-"))?;
    let path = sidecar::folders_of(recording).pop()?.join("participants.tsv");
    let table = Table::parse(&path, &files::read(&path).ok()?, |name| name == "participant id");
    let table = table.ok()?;
    let ages = table.header.iter().position(|header| words(header) == "age")?;
    let (_, row) = table.rows.iter().find(|(_, row)| row[0] == participant)?;
    number(row.get(ages)?).filter(|&years| years > 0.0).map(|years| years * YEAR_DAYS)
}

#[cfg(test)]
mod tests {
    use jiff::civil::date;

    use super::*;

    #[test]
    fn a_date_of_birth_gives_the_age_unless_it_is_a_placeholder() {
        let age = |born: &str, recorded| since_birth_days(&format!("X F {born} X"), recorded);
        assert_eq!(age("28-FEB-2024", date(2024, 3, 2)), Some(3.0));
        assert_eq!(age("02-MAR-2024", date(2024, 3, 2)), Some(0.0));
        assert_eq!(age("01-JAN-1985", date(1985, 1, 1)), None);
        assert_eq!(age("02-MAR-2024", date(1985, 1, 1)), None);
    }

    #[test]
    fn an_age_is_read_from_words_and_not_from_other_numbers() {
        let fields = ["X F X Female_33yr", "0042 M X Age:2", "3 days", "Age:0", "age 38 weeks"];
        assert_eq!(
            fields.map(written_age_days),
            [Some(33.0 * YEAR_DAYS), Some(2.0 * YEAR_DAYS), Some(3.0), None, None]
        );
        assert_eq!(written_age_days("X X X X 3CB7 54DC"), None);
        assert_eq!(
            ["Age 1 month", "Age 2 wks", "Age 12 hrs", "Age 0.5 years", "Age. 2,5 days."]
                .map(written_age_days),
            [Some(YEAR_DAYS / 12.0), None, Some(0.5), Some(0.5 * YEAR_DAYS), Some(2.5)]
        );
    }
}
