use super::*;
use crate::recording::{ChannelType, Montage, Profile};
use crate::review::{Value, view_file};

const VERSION_1: &str = include_str!("../../../tests/stored/v1.review.ron");

fn parts(file: ReviewFile) -> (Review, View) {
    let view = file.view(Path::new("no such review")).unwrap();
    (file.into_review(), view)
}

fn sample() -> ReviewFile {
    ReviewFile::parse(Path::new("sample"), VERSION_1.as_bytes()).unwrap()
}

#[test]
fn version_1_opens_whole() {
    let (review, view) = parts(sample());
    let marks: Vec<_> = review.marks().values().collect();
    assert_eq!((marks[0].extent.peak_s, &*marks[0].note), (Some(1.52), "\"quoted\" µV"));
    assert_eq!((&*marks[1].label, &marks[1].channel), ("my own", &None));
    assert_eq!(review.verdicts().values().map(|v| v.accepted).collect::<Vec<_>>(), [false]);
    assert_eq!(review.answers().values().map(|a| a.spikes.len()).collect::<Vec<_>>(), [2]);
    assert_eq!(review.tuning().overrides["stft-spike"]["power_threshold"], Value::Number(8.5));
    assert_eq!(review.tuning().overrides["stft-spike"]["apex_cue"], Value::Flag(false));
    assert_eq!(review.setup().montage, Montage::Custom(vec!["C3-C4".into()]));
    assert_eq!((view.page.onset_s, view.pictures[0].colours), (20.0, Some((-20.0, 10.0))));
    assert!(view.layout.columns && view.negative_up && review.setup().selected_only);
}

#[test]
fn version_2_opens_whole() {
    let text = include_bytes!("../../../tests/stored/v2.review.ron");
    let review = ReviewFile::parse(Path::new("sample"), text).unwrap().into_review();
    let setup = review.setup();
    assert_eq!(
        (review.marks().len(), review.reviewed().total_s(), review.tuning().models.len()),
        (2, 70.0, 1)
    );
    assert_eq!(
        (setup.detectors.join(" "), setup.channels.join(" ")),
        ("stft-spike sharp-fuzzy".into(), "C3-C4".into())
    );
    assert_eq!(
        (setup.scope.rate_hz, setup.scope.spans.total_s(), setup.counting.zero_s),
        (Some(256.0), 600.0, -60.0)
    );
    assert_eq!(setup.reference, Some("a_events.tsv".into()));
}

#[test]
fn version_3_opens_whole() {
    let text = include_bytes!("../../../tests/stored/v3.review.ron");
    let (review, view) = parts(ReviewFile::parse(Path::new("sample"), text).unwrap());
    assert_eq!((review.verdicts().len(), review.tuning().models.len()), (4, 2));
    assert_eq!(
        review.tuning().overrides["seizure-spectral"]["domain"],
        crate::review::Value::Choice("time-frequency".into())
    );
    assert_eq!(view.pictures[0].band_hz, (0.0, 8.0));
    assert!(view.cleaned && view.trends.aeeg && view.trends.dsa);
}

#[test]
fn version_4_opens_whole_and_still_knows_its_recording() {
    let file = ReviewFile::parse(
        Path::new("sample"),
        include_bytes!("../../../tests/stored/v4.review.ron"),
    )
    .unwrap();
    let demos = [crate::simulate::demo(), crate::simulate::newborn_demo()];
    assert_eq!(demos.map(|demo| file.fits(&demo.unwrap()).unwrap()), [true, false]);
    assert_eq!((file.verdicts.len(), file.marks.len(), file.duration_s), (1, 1, Some(600.0)));
    let (review, view) = parts(file);
    let setup = review.setup();
    assert_eq!(
        (view.mm_per_s, &*view.order[0], &*setup.hidden[0]),
        (Some(30.0), "ECoG right", "ECoG left")
    );
    assert_eq!(setup.corrections.bad, [("ECoG right".into(), true)].into());
    assert!(setup.blind && setup.proposing && review.blindness() == Some(Blindness::Partly));
}

#[test]
fn version_5_and_its_view_open_whole() {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/stored/v5.review.ron");
    let review = ReviewFile::read(&path).unwrap().into_review();
    let setup = review.setup();
    assert_eq!((setup.profile, &setup.montage), (Some(Profile::Scalp), &Montage::Average));
    assert_eq!(
        (setup.corrections.types["X1"], &*setup.corrections.units["C3"]),
        (ChannelType::Ecg, "mV")
    );
    assert_eq!(
        (setup.counting.zero_s, setup.corrections.bad["C4"], review.blindness()),
        (-60.0, true, Some(Blindness::Ended))
    );
    let names: Vec<_> = review
        .marks()
        .values()
        .map(|mark| mark.channel.as_ref().unwrap().names().join("|"))
        .collect();
    assert_eq!(names, ["C3|C4", "Depth,front"]);

    let folder = crate::testing::Folder::with(&[(
        "a.view.ron",
        include_bytes!("../../../tests/stored/v1.view.ron"),
    )]);
    let view = view_file::read_beside(&folder.path("a.review.ron")).unwrap();
    assert_eq!(
        (view.page.onset_s, view.uv_per_mm, view.channel.as_deref()),
        (10.0, Some(7.0), Some("C4-avg"))
    );
    assert!(view.negative_up && view.layout.traces_only && view.layout.pictures[3].shown);
}

#[test]
fn version_6_and_its_view_open_whole() {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/stored/v6.review.ron");
    let review = ReviewFile::read(&path).unwrap().into_review();
    let verdicts: Vec<_> = review
        .verdicts()
        .values()
        .map(|own| (&*own.detector, own.channel.text(), own.accepted))
        .collect();
    assert_eq!(verdicts, [("artefacts", "Fp1,Fp2", false), ("discharge", "T3,T5", true)]);
    assert_eq!((&review.setup().montage, review.marks().len()), (&Montage::Laplacian, 1));

    let folder = crate::testing::Folder::with(&[(
        "a.view.ron",
        include_bytes!("../../../tests/stored/v2.view.ron"),
    )]);
    let view = view_file::read_beside(&folder.path("a.review.ron")).unwrap();
    let style = view.style(&"ECG".into());
    assert_eq!((style.gain, style.colour), (Some(0.5), Some([150, 90, 210])));
    assert_eq!(
        (style.filters.unwrap().low_pass_hz, view.pinned[1].as_deref()),
        (Some(15.0), Some("ECG"))
    );
    assert!(view.shows_voltage_map && !view.shades_artefacts);
}

#[test]
fn version_7_opens_whole() {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/stored/v7.review.ron");
    let file = ReviewFile::read(&path).unwrap();
    assert_eq!(file.taken_over.keys().collect::<Vec<_>>(), ["hour-02.edf"]);
    assert_eq!((file.marks.len(), file.reviewed.total_s()), (2, 10.0));
    assert_eq!((file.setup.background.suppression_uv, file.last_file.unwrap().0), (10.0, 3600.0));
}

#[test]
fn a_view_that_cannot_be_drawn_falls_back_and_keeps_the_labels() {
    let text = VERSION_1.replace("window_s: 0.5", "window_s: -1.0");
    let (review, view) = parts(ReviewFile::parse(Path::new("a"), text.as_bytes()).unwrap());
    assert_eq!((review.marks().len(), view.pictures[0]), (2, View::default().pictures[0]));
}

#[test]
fn combining_takes_the_settings_that_only_the_other_side_changed() {
    let (ours, mut theirs) = (sample(), sample());
    theirs
        .detectors
        .insert("stft-spike".into(), [("power_threshold".into(), Value::Number(3.0))].into());
    assert_eq!(ours.combined(theirs.clone(), Some(sample())), theirs);
}

#[test]
fn a_rater_cannot_name_another_folder() {
    assert!(check_name("../x").is_err() && check_name(" ").is_err());
    assert_eq!(check_name(" Rater Å-1 ").unwrap(), "Rater Å-1");
}

#[test]
fn a_review_of_the_same_samples_with_other_gaps_is_warned_of() {
    use crate::review::{Edit, History, Mark, Review};
    let open = |later_s: u32| {
        let rows: String = (0..200)
            .map(|row| {
                format!(
                    "{},{row}\n",
                    f64::from(row + if row < 100 { 0 } else { 100 * later_s }) / 100.0
                )
            })
            .collect();
        crate::testing::open_file(format!("time (s),C3 (uV)\n{rows}").as_bytes()).unwrap()
    };
    let (mut review, extent) =
        (Review::default(), crate::recording::Span::between(1.5, 1.6).into());
    let mark = Mark { extent, label: "spike".into(), channel: None, note: String::new() };
    let edits = vec![Edit::Mark(review.new_id(), Some(mark))];
    History::default().apply(&mut review, edits, false);
    let file = ReviewFile::new(&open(0), open(0).fingerprint().unwrap(), "first", &review);
    assert_eq!(
        [0, 5].map(|later_s| file.clone().placed_in(&open(later_s)).unwrap().warnings.len()),
        [0, 1]
    );
}
