//! These read back with our own reader. `tests/interop.py` does so with MNE and pyedflib.

use super::{Options, Plan};
use crate::progress::Progress;
use crate::recording::{EmbeddedAnnotation, OpenOptions, Recording, Span};
use crate::testing::{
    EdfBuilder, Folder, assert_all_close, channel_values, events_of, gaps_of, labels_of, open_bytes,
};

fn bytes(recording: &Recording, annotations: &[EmbeddedAnnotation], options: Options) -> Vec<u8> {
    let (mut bytes, progress) = (Vec::new(), Progress::default());
    Plan::of_recording(recording, annotations, options, &progress)
        .unwrap()
        .write(&mut bytes, &progress)
        .unwrap();
    bytes
}

fn copy(recording: &Recording, annotations: &[EmbeddedAnnotation], options: Options) -> Recording {
    let copy = open_bytes(bytes(recording, annotations, options)).unwrap();
    assert_eq!(
        [&copy.warnings[..], &copy.embedded_events(&Progress::default()).unwrap().warnings]
            .concat(),
        [""; 0]
    );
    copy
}

fn event(onset_s: f64, duration_s: f64, label: &str) -> EmbeddedAnnotation {
    EmbeddedAnnotation { duration_s, ..EmbeddedAnnotation::instant(onset_s, label) }
}

/// Four seconds with a gap after the second, two rates and a start of 0.25 s.
fn gapped() -> Recording {
    let edf = EdfBuilder::edf(4).signal("C3", "uV", (-200..200).collect()).signal(
        "SpO2",
        "%",
        (0..20).collect(),
    );
    let edf = edf.annotations(&["+0.25||", "+1.25||", "+7.75||", "+8.75||"]);
    edf.with(|edf| {
        edf.reserved = "EDF+D";
        edf.recording = "Ward 7, Dr Who";
        edf.ranges = ["-312.5", "1000", "-2048", "2047"];
    })
    .open()
    .unwrap()
}

fn text(text: &str) -> Recording {
    Folder::with(&[("a", text.as_bytes())]).open("a", &OpenOptions::default()).unwrap()
}

#[test]
fn a_copy_has_the_same_samples_gaps_and_start() {
    let original = gapped();
    for is_bdf in [false, true] {
        let copy = copy(&original, &[], Options { is_bdf, ..Options::default() });
        assert_eq!(
            (copy.start, gaps_of(&copy), labels_of(&copy)),
            (original.start, gaps_of(&original), labels_of(&original))
        );
        assert_eq!(
            [0, 1].map(|channel| channel_values(&copy, channel)),
            [0, 1].map(|channel| channel_values(&original, channel))
        );
        assert_eq!(copy.identity.unwrap()[1], "Startdate 02-MAR-2004 X X X Ward 7, Dr Who");
    }
}

#[test]
fn any_number_of_annotations_is_written_however_few_the_records() {
    let on_c3 = |i: u32| EmbeddedAnnotation {
        channel: Some("C3".into()),
        ..event(f64::from(i) * 3e-4, 0.0125, &format!("é{i}"))
    };
    let all: Vec<EmbeddedAnnotation> = (0..5000).map(on_c3).collect();
    let mut alone = Vec::new();
    Plan::of_annotations(&all, gapped().start, Options::default())
        .write(&mut alone, &Progress::default())
        .unwrap();
    for file in [copy(&gapped(), &all, Options::default()), open_bytes(alone).unwrap()] {
        let read = file.embedded_events(&Progress::default()).unwrap().annotations;
        assert_eq!(read.len(), all.len());
        for (read, written) in read.iter().zip(&all) {
            assert!((read.onset_s - written.onset_s).abs() < 1e-7);
            assert_eq!(EmbeddedAnnotation { onset_s: written.onset_s, ..read.clone() }, *written);
        }
    }
}

#[test]
fn a_span_moves_the_start_and_takes_the_part_of_each_event_that_is_in_it() {
    let events = [
        event(0.1, 0.0, "before"),
        event(0.5, 1.0, "across"),
        event(8.0, 0.0, "after the gap"),
        event(9.0, 0.0, "after"),
    ];
    let part = copy(
        &gapped(),
        &events,
        Options { span: Some(Span::between(1.0, 8.5)), ..Options::default() },
    );
    assert_eq!(part.start.unwrap().to_string(), "2004-03-02T05:06:08.25");
    assert_eq!(events_of(&part), ["0.000+0.500 across", "7.000+0.000 after the gap"]);
    assert_eq!(channel_values(&part, 1), (5..15).map(f64::from).collect::<Vec<_>>());
}

#[test]
fn an_anonymous_copy_has_no_text_or_date_of_the_original() {
    let header = bytes(&gapped(), &[], Options { anonymous: true, ..Options::default() });
    let fields: Vec<&str> = str::from_utf8(&header[8..184]).unwrap().split_whitespace().collect();
    assert_eq!(fields.join(" "), "X X X X Startdate X X X X 01.01.8505.06.07");
}

#[test]
fn odd_lengths_and_rates_are_kept_and_values_are_within_half_a_step() {
    for (rate_hz, samples) in
        [(250.0, 251), (1000.0, 7900), (1e3 / 3.0, 500), (173.61, 17_361), (0.5, 7)]
    {
        let values: Vec<f64> = (0..samples).map(|i| 4e-5 * f64::from(i).sin() - 1e-5).collect();
        let rows: String = values.iter().map(|value| format!("{value}\n")).collect();
        let copy = copy(&text(&format!("Fs={rate_hz}\nC3 (V)\n{rows}")), &[], Options::default());
        let read = channel_values(&copy, 0);
        assert!((copy.channels[0].rate_hz / rate_hz - 1.0).abs() < 1e-9, "{rate_hz}");
        assert_all_close(&read[..values.len()], &values, 0.51 * 8e-5 / 65_535.0);
        assert_eq!(read.len(), values.len(), "{rate_hz}");
    }
}

#[test]
fn a_short_recording_at_an_odd_rate_is_hardly_padded_and_long_labels_stay_apart() {
    let rows = "5.5,1\n".repeat(701);
    let copy = copy(
        &text(&format!("Fs=173.61\nEEG left parietal 1,EEG left parietal 2\n{rows}")),
        &[],
        Options::default(),
    );
    assert!(
        (701..720).contains(&copy.channels[0].samples)
            && (copy.channels[0].rate_hz - 173.61).abs() < 0.01
    );
    assert_eq!(labels_of(&copy), ["EEG left~ietal 1 []", "EEG left~ietal 2 []"]);
}

#[test]
fn missing_samples_are_annotated_and_nanovolts_become_microvolts() {
    let copy = copy(
        &text("Fs=2\nÄ rather long name (nV)\n1000\nNaN\n3000\n4000\n"),
        &[],
        Options::default(),
    );
    assert_eq!(
        (labels_of(&copy), channel_values(&copy, 0)),
        (vec!["A rather long na [uV]".into()], vec![1.0, 2.0, 3.0, 4.0])
    );
    assert_eq!(events_of(&copy), ["0.500+0.500 BAD_missing@A rather long na"]);
}

fn warnings(recording: &Recording) -> String {
    Plan::of_recording(recording, &[], Options::default(), &Progress::default())
        .unwrap()
        .warnings
        .join("\n")
}

#[test]
fn labels_that_differ_stay_different_and_are_warned_of() {
    let original = text(
        "Fs=2\nЛоб,Ухо,Lob,EDF Annotations,Electrode on the left 1 of the grid,Electrode on the left 2 of the grid\n1,2,3,4,5,6\n1,2,3,4,5,6\n",
    );
    let copy = copy(&original, &[], Options::default());
    let labels: Vec<&str> = copy.channels.iter().map(|channel| &*channel.label).collect();
    assert_eq!(
        labels,
        ["Lob~2", "Ukho", "Lob", "EDF Annotation~2", "Electrod~he grid", "Electrode on t~2"]
    );
    assert!(warnings(&original).contains("\"Лоб\", \"Ухо\", \"EDF Annotations\""));
}

#[test]
fn a_year_that_edf_cannot_hold_and_a_field_that_is_cut_are_warned_of() {
    let mut original = gapped();
    original.start = Some(jiff::civil::datetime(1920, 6, 5, 10, 0, 0, 0));
    original.identity = Some([format!("{} THE-END", "a".repeat(71)), String::new()]);
    assert_eq!(
        copy(&original, &[], Options::default()).start.unwrap().to_string(),
        "1985-01-01T10:00:00"
    );
    let warnings = warnings(&original);
    assert!(
        warnings.contains("1920-06-05") && warnings.contains("\"THE-END\" is cut off"),
        "{warnings}"
    );
}

#[test]
fn a_record_is_no_larger_than_edf_asks() {
    let edf = (0..32).fold(EdfBuilder::edf(2), |edf, channel| {
        edf.signal(&format!("E{channel}"), "uV", vec![channel; 4000])
    });
    let original = edf.open().unwrap();
    for is_bdf in [false, true] {
        let options = Options { is_bdf, ..Options::default() };
        let bytes = bytes(&original, &[], options);
        let records: usize = str::from_utf8(&bytes[236..244]).unwrap().trim().parse().unwrap();
        assert!((bytes.len() - 256 * 34) / records <= 61_440);
        assert_eq!(channel_values(&copy(&original, &[], options), 31), [31.0; 4000]);
    }
}

#[test]
fn an_annotation_on_several_channels_is_written_for_each_and_read_as_one() {
    let on = |channel: &str| EmbeddedAnnotation {
        channel: Some(channel.into()),
        ..event(0.5, 1.0, "seizure")
    };
    let written = String::from_utf8_lossy(&bytes(&gapped(), &[on("c3,SpO2")], Options::default()))
        .into_owned();
    assert!(written.contains("seizure@@C3\u{14}") && written.contains("seizure@@SpO2\u{14}"));
    for channels in ["C3,SpO2", "F3-C3,C3-P3"] {
        assert_eq!(
            events_of(&copy(&gapped(), &[on(channels)], Options::default())),
            [format!("0.500+1.000 seizure@{channels}")]
        );
    }
}
