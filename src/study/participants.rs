//! The table of participants: each subject's name, group, time of insult and outcomes.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use jiff::civil::DateTime;

use crate::analysis::manifest;
use crate::error::{Error, Result};
use crate::files;
use crate::recording::{Input, Recording};
use crate::review::bids::{self, Cell, unguarded};
use crate::text::workbook;
use crate::text::{
    DAY_S, Numbers, SPREADSHEET_ORIGIN, Stamp, Table, folded, is_missing, number, quoted, some_of,
    words,
};

const FILE: &str = "participants.tsv";
const ID: &str = "participant_id";
const GROUP: &str = "group";
const INSULT: &str = "insult";
/// An insult further than this from the first sample is a mistake in the date or the unit.
const FURTHEST_INSULT_S: f64 = 60.0 * DAY_S;

/// The table as it is written, with any columns that are not used here.
#[derive(Debug, Clone, PartialEq)]
pub struct Participants {
    /// The file that it was read from, or will be written to.
    pub path: PathBuf,
    pub columns: Vec<String>,
    /// Each row has a cell for every column. A missing value is empty.
    pub rows: Vec<Vec<String>>,
}

#[derive(Debug, Clone, PartialEq)]
pub struct Subject {
    pub id: String,
    pub group: Option<String>,
    insult: Option<Insult>,
}

#[derive(Debug, Clone, PartialEq)]
enum Insult {
    AfterFirstSample(f64),
    /// The moments that the cell can mean. A date such as `01/02/2024` can mean two.
    At(Vec<DateTime>),
}

impl Participants {
    pub fn file_in(folder: &Path) -> Option<PathBuf> {
        let names = [FILE, "participants.csv", "participants.xlsx"];
        names.into_iter().find_map(|name| files::beside(&folder.join(name), name))
    }

    pub fn read(path: &Path) -> Result<Self> {
        let is_id = |column: &str| column == words(ID);
        let mut rows = if files::name(path).to_lowercase().ends_with(".xlsx") {
            first_sheet(path)?
                .into_iter()
                .skip_while(|row| !row.iter().any(|cell| is_id(&words(cell))))
                .collect()
        } else {
            let table = Table::parse(path, &files::read(path)?, is_id)?;
            [table.header]
                .into_iter()
                .chain(table.rows.into_iter().map(|(_, row)| row))
                .collect::<Vec<_>>()
        };
        let columns = if rows.is_empty() { Vec::new() } else { rows.remove(0) };
        for row in &mut rows {
            if row.iter().skip(columns.len()).any(|cell| !cell.is_empty()) {
                return Err(Error::file(
                    path,
                    format!("has more cells than columns in the row of {}", quoted(&row[0])),
                ));
            }
            row.resize(columns.len(), String::new());
            for cell in row {
                // A group may well be called "none".
                let is_blank = is_missing(cell) && !cell.eq_ignore_ascii_case("none");
                *cell = if is_blank { String::new() } else { unguarded(cell).to_owned() };
            }
        }
        rows.retain(|row| row.iter().any(|cell| !cell.is_empty()));
        let table = Self { path: path.into(), columns, rows };
        table.subjects().map(|_| table)
    }

    /// A new table, with a row for each folder of recordings inside `folder`.
    pub fn of_folders(folder: &Path) -> Result<Self> {
        let columns = [ID, GROUP, INSULT].map(String::from).into();
        let mut table = Self { path: folder.join(FILE), columns, rows: Vec::new() };
        table.add_unlisted_folders();
        if table.rows.is_empty() {
            return Err(Error::file(
                folder,
                "has no folders of recordings; a study needs one folder for each subject",
            ));
        }
        Ok(table)
    }

    pub fn add_unlisted_folders(&mut self) {
        let Some(id) = self.column(ID) else { return };
        for name in self.unlisted_folders() {
            let mut row = vec![String::new(); self.columns.len()];
            row[id] = name;
            self.rows.push(row);
        }
    }

    /// The names of the folders of recordings that have no row.
    pub fn unlisted_folders(&self) -> Vec<String> {
        let Some(id) = self.column(ID) else { return Vec::new() };
        let mut names = Vec::new();
        for folder in files::list(files::folder(&self.path)) {
            let name = files::name(&folder);
            let is_listed =
                |row: &Vec<String>| name == row[id] || name.strip_prefix("sub-") == Some(&row[id]);
            let holds_results = name == "derivatives" || folder.join(manifest::FOLDER).is_dir();
            let is_subject = folder.is_dir() && !name.starts_with('.') && !holds_results;
            if is_subject
                && !self.rows.iter().any(is_listed)
                && !Input::Folder(folder).files().is_empty()
            {
                names.push(name);
            }
        }
        names
    }

    /// Adds an empty column, unless there is one of that name.
    pub fn add_column(&mut self, name: &str) {
        if !name.trim().is_empty() && self.column(name).is_none() {
            self.columns.push(name.trim().into());
            for row in &mut self.rows {
                row.push(String::new());
            }
        }
    }

    /// The table with the columns for the group and the insult, which a file may lack.
    pub fn with_usual_columns(mut self) -> Self {
        self.add_column(GROUP);
        self.add_column(INSULT);
        self
    }

    /// Writes the table as `participants.tsv`, which is read in preference to the other formats.
    pub fn save(&mut self) -> Result<()> {
        self.subjects()?;
        let path = self.path.with_file_name(FILE);
        files::write_atomically(&path, |out| {
            let mut table = bids::Table::new(out, self.columns.iter().map(String::as_str))?;
            for row in &self.rows {
                let cells = row.iter().map(|text| text.trim());
                table.row(cells.map(|text| {
                    if number(text).is_some() { Cell::Digits(text) } else { Cell::Text(text) }
                }))?;
            }
            table.finish()
        })?;
        self.path = path;
        Ok(())
    }

    fn column(&self, name: &str) -> Option<usize> {
        self.columns
            .iter()
            .position(|own| own == name)
            .or_else(|| self.columns.iter().position(|own| words(own) == words(name)))
    }

    /// One subject for each row. Fails with the first cell that cannot be used.
    pub fn subjects(&self) -> Result<Vec<Subject>> {
        let refuse = |problem: String| Error::file(&self.path, problem);
        let id_column =
            self.column(ID).ok_or_else(|| refuse(format!("has no column called {ID}")))?;
        if self.rows.is_empty() {
            return Err(refuse("lists no participant".into()));
        }
        let (group_column, insult_column) = (self.column(GROUP), self.column(INSULT));
        let (mut subjects, mut ids) = (Vec::<Subject>::new(), HashSet::new());
        for row in &self.rows {
            let cell =
                |column: Option<usize>| Some(row[column?].trim()).filter(|text| !text.is_empty());
            let id =
                cell(Some(id_column)).ok_or_else(|| refuse(format!("has a row with no {ID}")))?;
            if id.contains(['/', '\\', ':']) || id.starts_with('.') {
                return Err(refuse(format!(
                    "has the participant {}, which cannot be the name of a folder; change the \
                     name in the table",
                    quoted(id)
                )));
            }
            // With or without the prefix, the name leads to the same folder.
            if !ids.insert(folded(id.strip_prefix("sub-").unwrap_or(id))) {
                return Err(refuse(format!("lists {} twice", quoted(id))));
            }
            let insult = cell(insult_column).map(|text| {
                Insult::parse(text).ok_or_else(|| refuse(format!(
                    "gives {} as the insult of {id}. Write a date and time, such as 2026-03-02 14:30, or the seconds after the first sample",
                    quoted(text)
                )))
            });
            // Letter case does not make another group.
            let group = cell(group_column).map(|text| {
                let mut known = subjects.iter().filter_map(|subject| subject.group.as_deref());
                known.find(|known| folded(known) == folded(text)).unwrap_or(text).to_owned()
            });
            subjects.push(Subject { id: id.into(), group, insult: insult.transpose()? });
        }
        Ok(subjects)
    }

    /// The further columns that hold numbers.
    pub fn outcomes(&self) -> Vec<&String> {
        let fixed = [ID, GROUP, INSULT].map(|name| self.column(name));
        let others =
            self.columns.iter().enumerate().filter(|(index, _)| !fixed.contains(&Some(*index)));
        let has_numbers = |name: &&String| {
            self.outcome(name).is_ok_and(|values| values.iter().any(Option::is_some))
        };
        others.map(|(_, name)| name).filter(has_numbers).collect()
    }

    /// The insult's column and those of `outcomes` that have a number such as `3,600`, whose comma
    /// may not be a decimal mark.
    pub fn columns_with_doubtful_commas<'a>(&self, outcomes: &'a [String]) -> Vec<&'a str> {
        let is_doubtful = |cell: &str| {
            let is_group = |(whole, rest): (&str, &str)| whole != "0" && rest.len() == 3;
            number(cell).is_some() && cell.split_once(',').is_some_and(is_group)
        };
        let has_one = |name: &&str| {
            let cells = |column: usize| self.rows.iter().map(move |row| row[column].trim());
            self.column(name).is_some_and(|column| cells(column).any(is_doubtful))
        };
        [INSULT].into_iter().chain(outcomes.iter().map(String::as_str)).filter(has_one).collect()
    }

    /// Each subject's value in a column of numbers.
    pub fn outcome(&self, name: &str) -> Result<Vec<Option<f64>>> {
        let missing =
            || format!("has no column {}; it has {}", quoted(name), some_of(&self.columns));
        let column = self.column(name).ok_or_else(|| Error::file(&self.path, missing()))?;
        let cells = || self.rows.iter().map(|row| row[column].trim());
        let numbers = Numbers::of(cells());
        let value = |cell: &str| match numbers.parse(cell) {
            None if !is_missing(cell) => Err(Error::file(
                &self.path,
                format!(
                    "has {} in the column {name}, and an outcome must be a number",
                    quoted(cell)
                ),
            )),
            value => Ok(value),
        };
        cells().map(value).collect()
    }
}

fn first_sheet(path: &Path) -> Result<Vec<Vec<String>>> {
    let sheet = workbook::read(path, &files::read(path)?)?.into_iter().next();
    let mut rows = sheet.map_or(Vec::new(), |sheet| sheet.rows);
    rows.retain(|row| !row.is_empty());
    Ok(rows)
}

impl Insult {
    /// A time without a date is refused, and so is a date without a time.
    fn parse(text: &str) -> Option<Self> {
        if let Some(seconds) = number(text) {
            return Some(Self::AfterFirstSample(seconds));
        }
        let moments: Vec<DateTime> = Stamp::parse(text)?.moments().collect();
        (text.contains(':') && !moments.is_empty()).then_some(Self::At(moments))
    }
}

impl Subject {
    pub fn has_insult(&self) -> bool {
        self.insult.is_some()
    }

    /// Whether time zero would move if the subject's first file were another.
    pub fn counts_from_first_sample(&self) -> bool {
        !matches!(self.insult, Some(Insult::At(_)))
    }

    /// A spreadsheet may write a date as a number of days, which would be read here as seconds.
    pub fn doubt_about_insult(&self, recording: &Recording) -> Option<String> {
        let Some(Insult::AfterFirstSample(number)) = self.insult else { return None };
        let start_days = recording.start?.duration_since(SPREADSHEET_ORIGIN).as_secs_f64() / DAY_S;
        ((number - start_days).abs() < 7.0).then(|| {
            format!(
                "The time of the insult, {number}, is read as seconds, but it looks like a \
                 spreadsheet's number for a date. If it is a date, write it as a date and \
                 time"
            )
        })
    }

    /// The time of the insult in the recording. If the table gives none, the insult is `usual_s`
    /// after the subject's first sample, or else at a time zero that the subject's review has set.
    pub fn zero_s(
        &self,
        recording: &Recording,
        usual_s: Option<f64>,
        of_review_s: f64,
    ) -> Result<f64> {
        let since_start =
            |moment: DateTime| Some(moment.duration_since(recording.start?).as_secs_f64());
        let refuse = |problem: &str| Error::file(recording.input().path(), problem);
        // The subject's first sample may be in a file that is left out.
        let left_out = recording.joined().into_iter().flat_map(|joined| &joined.left_out);
        let first_s = left_out
            .filter_map(|file| since_start(file.start?))
            .filter(|start_s| *start_s > -DAY_S)
            .fold(0.0, f64::min);
        let zero_s = match &self.insult {
            None if usual_s.is_none() && of_review_s != 0.0 => of_review_s,
            None => first_s + usual_s.unwrap_or(0.0),
            Some(Insult::AfterFirstSample(seconds)) => first_s + seconds,
            Some(Insult::At(moments)) => {
                let nearest = moments
                    .iter()
                    .filter_map(|&moment| since_start(moment))
                    .min_by(|a, b| a.abs().total_cmp(&b.abs()));
                nearest.ok_or_else(|| refuse("states no start time, so give its insult in seconds after the first sample"))?
            }
        };
        if zero_s.abs() > FURTHEST_INSULT_S {
            return Err(refuse(
                "starts more than 60 days from its insult; check the table of participants",
            ));
        }
        Ok(zero_s)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{EdfBuilder, Folder};

    fn read(name: &str, bytes: &[u8]) -> Result<Participants> {
        Participants::read(&Folder::with(&[(name, bytes)]).path(name))
    }

    fn zeros_s(table: &Participants) -> Vec<f64> {
        let file = EdfBuilder::edf(1)
            .signal("C3", "uV", vec![0])
            .with(|own| own.start = "02.03.2623.00.00");
        let recording = file.open().unwrap();
        table
            .subjects()
            .unwrap()
            .iter()
            .map(|subject| subject.zero_s(&recording, None, 0.0).unwrap())
            .collect()
    }

    #[test]
    fn an_insult_is_seconds_or_a_date_and_time_in_any_dialect() {
        let text = "Participant ID;Group;Insult;Loss\na;Sham;-90,5;1,5\nb;sham;2026-03-03T00:30:00;\n\
                    c;none;02/03/2026 22:00;n/a\nd;;;3\n";
        let table = read("participants.csv", text.as_bytes()).unwrap();
        assert_eq!(zeros_s(&table), [-90.5, 5400.0, -3600.0, 0.0]);
        let groups: Vec<_> = table.subjects().unwrap().into_iter().map(|own| own.group).collect();
        assert_eq!(groups, [Some("Sham".into()), Some("Sham".into()), Some("none".into()), None]);
        assert_eq!(table.outcome("loss").unwrap(), [Some(1.5), None, None, Some(3.0)]);
    }

    #[test]
    fn a_file_that_is_left_out_moves_a_usual_insult_but_not_the_time_zero_of_a_review() {
        let file =
            |start| EdfBuilder::edf(1).signal("C3", "uV", vec![0]).with(|own| own.start = start);
        let [first, second] =
            ["02.03.2622.00.00", "02.03.2623.00.00"].map(|start| file(start).bytes());
        let folder = Folder::with(&[("1.edf", &first[..256]), ("2.edf", &second)]);
        let input = crate::recording::Input::Folder(folder.path(""));
        let recording = input.open(&Default::default(), &Default::default()).unwrap();
        let subject = Subject { id: "a".into(), group: None, insult: None };
        let zero_s =
            |(usual_s, of_review_s)| subject.zero_s(&recording, usual_s, of_review_s).unwrap();
        assert_eq!(
            [(Some(100.0), 5.0), (None, 100.0), (None, 0.0)].map(zero_s),
            [-3500.0, 100.0, -3600.0]
        );
    }

    #[test]
    fn a_workbook_is_read_with_its_dates() {
        let table =
            read("participants.xlsx", include_bytes!("../../tests/reference/participants.xlsx"))
                .unwrap();
        assert_eq!(zeros_s(&table), [5400.0, 600.0]);
        assert_eq!((table.outcomes(), &*table.rows[1][0]), (vec![&"loss".to_owned()], "17"));
    }

    #[test]
    fn a_table_that_could_be_misread_is_refused_with_the_cause() {
        for (text, cause) in [
            ("name\tgroup\na\tx\n", "no column called participant_id"),
            ("participant_id\n", "lists no participant"),
            ("participant_id\na\nA\n", "lists \"A\" twice"),
            ("participant_id\n../a\n", "cannot be the name of a folder"),
            ("participant_id\tinsult\na\t14:30\n", "gives \"14:30\" as the insult of a"),
            ("participant_id\tinsult\na\t2026-03-02\n", "Write a date and time"),
            ("participant_id\tgroup\n\tx\n", "a row with no participant_id"),
        ] {
            let error = read(FILE, text.as_bytes()).unwrap_err().to_string();
            assert!(error.contains(cause), "{error}");
        }
    }

    #[test]
    fn a_saved_table_reads_back_the_same_and_has_no_formula() {
        let folder =
            Folder::with(&[(FILE, b"participant_id\tgroup\tinsult\tnote\na\t=x\t-60\t\n")]);
        let mut table = Participants::read(&folder.path(FILE)).unwrap();
        table.save().unwrap();
        assert!(
            std::fs::read_to_string(folder.path(FILE)).unwrap().ends_with("a\t'=x\t-60\tn/a\n")
        );
        assert_eq!(Participants::read(&folder.path(FILE)).unwrap(), table);
    }
}
