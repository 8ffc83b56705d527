//! A simulated study: sham and occluded fetal sheep, each recorded as one file an hour.
//!
//! Each occluded [`Animal`] draws a severity. That one number sets the size of its transients'
//! rise, its suppression, its later seizures and its outcome. With an effect of zero the two groups
//! are drawn alike.

mod animal;

use std::path::Path;

use rayon::prelude::*;

use self::animal::Animal;
use crate::error::{Error, Result};
use crate::files;
use crate::progress::Progress;
use crate::review::bids::{Cell, Table};

const HOUR_S: u32 = 3600;
const NOTICE: &str = "README";
pub const OUTCOME: &str = "neuronal_loss";
const GROUPS: [&str; 2] = ["sham", "occlusion"];

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct StudyDesign {
    pub per_group: u32,
    /// From the first sample of an animal to its last.
    pub seconds: u32,
    /// How much of each hour is recorded.
    pub recorded_s: u32,
    pub rate_hz: u32,
    /// The mean severity of an occlusion. At 0 the groups do not differ.
    pub effect: f64,
    /// Whether there is an ECG and a blood pressure.
    pub has_physiology: bool,
    pub seed: u64,
}

impl StudyDesign {
    pub const USUAL: Self = Self {
        per_group: 8,
        seconds: 10 * HOUR_S,
        recorded_s: HOUR_S,
        rate_hz: 256,
        effect: 1.0,
        has_physiology: false,
        seed: super::DEFAULT_SEED,
    };
    /// The study that the window opens. Its reviews are stored, so its samples must not change.
    pub const DEMO: Self = Self { recorded_s: 180, has_physiology: true, ..Self::USUAL };

    /// Writes the study into a new or empty folder. It also completes an earlier writing of the
    /// same design, and replaces no file of that.
    pub fn write(&self, folder: &Path, progress: &Progress) -> Result<()> {
        let notice = format!(
            "This study is simulated. It was made by Sharpwave, and no animal was recorded.\n\n{self:#?}\n"
        );
        let is_begun = files::head(&folder.join(NOTICE), 4096)? == notice.as_bytes();
        if !is_begun && (folder.is_file() || !files::list(folder).is_empty()) {
            return Err(Error::file(
                folder,
                "exists and is not this simulated study; choose a new folder",
            ));
        }
        write_new(&folder.join(NOTICE), |out| out.write_all(notice.as_bytes()))?;
        let animals: Vec<Animal> =
            (0..2 * self.per_group).map(|index| Animal::new(*self, index)).collect();
        let hours = self.seconds.div_ceil(HOUR_S);
        progress.expect(animals.len() * hours as usize);
        animals.par_iter().try_for_each(|animal| {
            for hour in 0..hours {
                let file = animal.hour(hour);
                let path = folder.join(&animal.id).join(format!("hour-{:02}.edf", hour + 1));
                write_new(&path, |out| file.write_edf(out))?;
                write_new(&crate::review::annotations::own_table(&path), |out| {
                    file.write_truth(out)
                })?;
                progress.advance(1)?;
            }
            Ok(())
        })?;
        write_new(&folder.join("participants.tsv"), |out| {
            let mut table = Table::new(out, ["participant_id", "group", "insult", OUTCOME])?;
            for animal in &animals {
                let (insult, loss) =
                    (animal.insult().to_string(), format!("{:.1}", animal.neuronal_loss));
                let group = GROUPS[usize::from(animal.is_occluded)];
                table.row([
                    Cell::Text(&animal.id),
                    Cell::Text(group),
                    Cell::Text(&insult),
                    Cell::Digits(&loss),
                ])?;
            }
            table.finish()
        })
    }
}

fn write_new(
    path: &Path,
    write: impl FnOnce(&mut dyn std::io::Write) -> std::io::Result<()>,
) -> Result<()> {
    if path.exists() {
        return Ok(());
    }
    let folder = files::folder(path);
    std::fs::create_dir_all(folder).map_err(|error| Error::file(folder, files::cause(&error)))?;
    files::write_atomically(path, write)
}
