use std::fs;
use std::io::{BufRead, BufReader};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::Duration;

use super::{Store, Trouble, review_of};
use crate::recording::{OpenOptions, Recording};
use crate::review::file::ReviewFile;
use crate::testing::{EdfBuilder, Folder};

const VERSION_1: &str = include_str!("../../../tests/stored/v1.review.ron");
const NAME: &str = "a.edf.first.review.ron";

fn edf(first: i32) -> EdfBuilder {
    EdfBuilder::edf(2).signal("C3", "uV", (first..first + 200).collect())
}

fn recording() -> Recording {
    edf(0).open().unwrap()
}

fn sample() -> ReviewFile {
    let mut file = ReviewFile::parse(Path::new("sample"), VERSION_1.as_bytes()).unwrap();
    file.fingerprint = recording().fingerprint().unwrap();
    file.rater = "first".into();
    file.legacy = None;
    file
}

fn saved() -> (Folder, Store) {
    let folder = Folder::with(&[("a.edf", &edf(0).bytes())]);
    let mut store = Store::new(folder.path(NAME));
    store.save(&sample()).unwrap();
    (folder, store)
}

fn with_another_mark(mut file: ReviewFile) -> ReviewFile {
    file.marks.push(file.marks[0].clone());
    file
}

#[test]
fn what_is_saved_loads_unchanged() {
    let (_folder, mut store) = saved();
    let mut file = sample();
    file.marks[0].extent.onset_s = 0.1 + 0.2;
    store.save(&file).unwrap();
    assert_eq!(store.load(&recording()).unwrap(), Some(file));
}

#[test]
fn a_damaged_file_is_kept_aside_and_its_last_good_copy_offered() {
    for text in
        [&VERSION_1[..300], "", "\0\0\0\0", &VERSION_1.replace("onset_s: 1.5,", "onset_s: NaN,")]
    {
        let (folder, mut store) = saved();
        store.save(&with_another_mark(sample())).unwrap();
        fs::write(folder.path(NAME), text).unwrap();
        let mut store = Store::new(folder.path(NAME));
        let trouble = store.load(&recording()).unwrap_err();
        assert_eq!(trouble.offer(), Some(&with_another_mark(sample())));
        let aside = store.replace(&trouble, &sample()).unwrap();
        assert_eq!(fs::read_to_string(aside).unwrap(), text);
        // Even starting anew does not cost the good copy.
        assert_eq!(
            ReviewFile::read(&folder.path(&format!("{NAME}.1.bak"))).unwrap().marks.len(),
            3
        );
    }
}

#[test]
fn a_newer_file_is_never_replaced_even_if_it_cannot_be_parsed() {
    for text in [
        VERSION_1.replace("version: 1", "version: 999, novel: [1]"),
        "(version: 999, <new syntax>".into(),
    ] {
        let (folder, mut store) = saved();
        fs::write(folder.path(NAME), &text).unwrap();
        assert!(store.save(&sample()).is_err());
        assert!(matches!(store.load(&recording()), Err(Trouble::Untouchable(_))));
        assert_eq!(fs::read_to_string(folder.path(NAME)).unwrap(), text);
    }
}

#[test]
fn two_windows_cannot_overwrite_each_others_work() {
    let changes: [fn(&mut ReviewFile); 3] = [
        |file| file.marks[0].note = "new".into(),
        |file| file.detectors.clear(),
        |file| file.setup.counting.zero_s = 99.0,
    ];
    for change in changes {
        let (folder, mut first) = saved();
        let mut second = Store::new(folder.path(NAME));
        let (mut ours, theirs) = (sample(), second.load(&recording()).unwrap().unwrap());

        second.save(&theirs).unwrap();
        change(&mut ours);
        first.save(&ours).unwrap();
        assert!(second.save(&theirs).unwrap_err().to_string().contains("not made in this window"));
        assert_eq!(ReviewFile::read(&folder.path(NAME)).unwrap(), ours);
    }
}

#[test]
fn of_two_saves_at_the_same_moment_exactly_one_succeeds() {
    for _ in 0..30 {
        let ((folder, _), together) = (saved(), std::sync::Barrier::new(2));
        let save = |note: &str| {
            let mut store = Store::new(folder.path(NAME));
            let mut file = store.load(&recording()).unwrap().unwrap();
            file.marks[0].note = note.into();
            together.wait();
            store.save(&file).is_ok()
        };
        let (a, b) = std::thread::scope(|scope| {
            let a = scope.spawn(|| save("a"));
            (save("b"), a.join().unwrap())
        });
        assert_ne!(a, b);
    }
}

#[test]
fn a_review_follows_its_recording_by_content() {
    let (folder, _) = saved();
    let found =
        |name: &str| review_of(&folder.open(name, &OpenOptions::default()).unwrap(), "first");
    fs::copy(folder.path("a.edf"), folder.path("b.edf")).unwrap();
    assert_eq!(
        found("b.edf"),
        folder.path("b.edf.first.review.ron"),
        "a copy has a review of its own"
    );

    // The recording is renamed, and another takes its name.
    fs::write(folder.path("a.edf"), edf(1).bytes()).unwrap();
    let mut store = Store::new(found("a.edf"));
    let trouble = store.load(&edf(1).open().unwrap()).unwrap_err();
    assert!(matches!(trouble, Trouble::Foreign(_)));
    let other = edf(1).open().unwrap();
    let anew = ReviewFile::new(&other, other.fingerprint().unwrap(), "first", &Default::default());
    let aside = store.replace(&trouble, &anew).unwrap();
    assert_eq!((found("b.edf"), found("a.edf")), (aside, folder.path(NAME)));
}

#[test]
fn a_troubled_file_is_put_back_if_nothing_can_be_saved_in_its_place() {
    let (folder, _) = saved();
    let (before, mut store) = (fs::read(folder.path(NAME)).unwrap(), Store::new(folder.path(NAME)));
    let trouble = store.load(&edf(1).open().unwrap()).unwrap_err();
    let lock = store.lock().unwrap();
    assert!(lock.is_some() && store.replace(&trouble, &with_another_mark(sample())).is_err());
    assert_eq!(fs::read(folder.path(NAME)).unwrap(), before);
}

#[test]
fn an_earlier_formats_view_moves_to_its_own_file_when_the_review_is_first_saved() {
    let folder = Folder::with(&[(NAME, VERSION_1.as_bytes())]);
    let (path, mut store) = (folder.path(NAME), Store::new(folder.path(NAME)));
    let before = store.load(&recording()).unwrap().unwrap();
    let view = before.view(&path).unwrap();
    store
        .save(&ReviewFile::new(&recording(), None, "first", &before.clone().into_review()))
        .unwrap();

    let after = ReviewFile::read(&path).unwrap();
    assert!(after.legacy.is_none() && after.has_same_work(&before));
    assert_eq!((view.page.onset_s, after.view(&path)), (20.0, Some(view)));
}

/// Saves without pause, and says how many marks are safe each time.
fn save_until_killed(path: PathBuf) {
    let mut store = Store::new(path);
    let mut file = store.load(&recording()).unwrap().unwrap();
    for _ in 0..10_000 {
        file = with_another_mark(file);
        store.save(&file).unwrap();
        println!("safe {}", file.marks.len());
    }
}

/// `scripts/kill-test` does the same to the real window.
#[test]
fn a_process_that_is_killed_while_saving_leaves_a_whole_review() {
    const VICTIM: &str = "SHARPWAVE_TEST_VICTIM";
    if let Some(path) = std::env::var_os(VICTIM) {
        return save_until_killed(path.into());
    }
    let ((folder, _), test) = (saved(), std::thread::current().name().unwrap().to_owned());
    for round in 0..100 {
        let mut command = Command::new(std::env::current_exe().unwrap());
        command.args([&test, "--exact", "--nocapture"]).env(VICTIM, folder.path(NAME));
        let mut victim = command.stdout(Stdio::piped()).spawn().unwrap();
        let lines = BufReader::new(victim.stdout.take().unwrap()).lines();
        let mut safe =
            lines.filter_map(|line| line.unwrap().split_once("safe ")?.1.parse::<usize>().ok());
        let first = safe.next().expect("the victim saves");
        std::thread::sleep(Duration::from_micros(round * 137));
        victim.kill().unwrap();
        victim.wait().unwrap();
        assert!(
            ReviewFile::read(&folder.path(NAME)).unwrap().marks.len()
                >= safe.last().unwrap_or(first)
        );
        ReviewFile::read(&folder.path(&format!("{NAME}.bak"))).unwrap();
    }
    assert!(crate::files::list(&folder.path("")).len() <= 5, "what the kills left is cleared away");
}

#[test]
fn raters_whose_names_differ_only_in_case_have_files_that_differ_on_any_disk() {
    use crate::testing::{EdfBuilder, Folder};
    let folder = Folder::with(&[(
        "a.edf",
        &EdfBuilder::edf(2).signal("C3", "uV", (0..200).collect()).bytes(),
    )]);
    let recording = folder.open("a.edf", &Default::default()).unwrap();
    for rater in ["first", "First", "first", "लक्ष्मी"] {
        let rater = crate::review::file::check_name(rater).unwrap();
        let file = ReviewFile::new(&recording, None, &rater, &Default::default());
        Store::new(super::review_of(&recording, &rater)).save(&file).unwrap();
    }
    let found: Vec<String> = super::reviews_of(&recording)
        .iter()
        .map(|(rater, path)| format!("{rater}: {}", crate::files::name(path)))
        .collect();
    assert_eq!(
        found,
        [
            "First: a.edf.First~2.review.ron",
            "first: a.edf.first.review.ron",
            "लक्ष्मी: a.edf.लक्ष्मी.review.ron"
        ]
    );
}
