use crate::progress::Progress;
use crate::recording::{Loaded, OpenOptions, Orientation, Recording};
use crate::testing::{Folder, assert_close, channel_values, events_of, gaps_of, labels_of};

fn open_with(bytes: impl AsRef<[u8]>, open_options: &OpenOptions) -> Result<Recording, String> {
    Folder::with(&[("a.edf", bytes.as_ref())]).open("a.edf", open_options)
}

#[track_caller]
fn open(bytes: impl AsRef<[u8]>) -> Recording {
    open_with(bytes, &OpenOptions::default()).unwrap()
}

fn at(rate_hz: f64) -> OpenOptions {
    OpenOptions { rate_hz: Some(rate_hz), ..OpenOptions::default() }
}

/// A channel with these stamps.
fn stamped(header: &str, stamps: impl Iterator<Item = String>) -> String {
    stamps.fold(format!("{header},C3\n"), |text, stamp| format!("{text}{stamp},1.5\n"))
}

fn clock(seconds: f64) -> String {
    let seconds = seconds % 86_400.0;
    format!(
        "{:02}:{:02}:{:06.3}",
        (seconds / 3600.0).floor(),
        (seconds / 60.0).floor() % 60.0,
        seconds % 60.0
    )
}

const PLAIN: &str = "Time (s),C3 (µV),C4 (mV)\n0,1.5,-2\n0.004,2.5,3.25\n0.008,-0.5,4\n0.012,7,5\n";

#[test]
fn a_table_reads_the_same_however_it_was_saved() {
    let utf16 = |text: String, to_bytes: fn(u16) -> [u8; 2]| {
        text.encode_utf16().flat_map(to_bytes).collect()
    };
    let body = |header: &str| format!("{header}\n{}", PLAIN.split_once('\n').unwrap().1);
    let forms: Vec<Vec<u8>> = vec![
        PLAIN.into(),
        format!("\u{feff}{PLAIN}").replace('\n', "\r\n").into(),
        PLAIN.trim().replace('\n', "\r").into(),
        utf16(format!("\u{feff}{PLAIN}"), u16::to_le_bytes),
        utf16(format!("\u{feff}{PLAIN}"), u16::to_be_bytes),
        utf16(PLAIN.into(), u16::to_le_bytes),
        encoding_rs::WINDOWS_1252.encode(PLAIN).0.into(),
        PLAIN.replace(',', "\t").into(),
        PLAIN.replace(',', "  ").into(),
        PLAIN.replace(',', " ").replace('.', ",").into(),
        PLAIN.replace(',', ", ").replace('\n', ",\n").into(),
        format!("sep=;\n{}", PLAIN.replace(',', ";").replace('.', ",")).into(),
        format!("\"{}\"", PLAIN.trim().replace(',', "\";\"").replace(['.', ';'], ",").replace('\n', "\"\n\"")).into(),
        format!("Sheep 12, day 3\n2024,,\n\n{}", PLAIN.replace('\n', "\n,,\n\n")).into(),
        format!("# exported\n# {PLAIN}End of data\n\u{1a}").into(),
        body("TIME [S],C3_µV,C4 in mV").into(),
        body("Time (s),C3 （ΜV）,C4 (mV)\ns,-,-").into(),
body("t,C3,C4\ns,µV,mV").into(),
        "Sample,time_ms,C3/µV,C4 [mV]\n1,0,1.5,-2\n2,4,2.5,3.25\n3,8,-.5,4\n4,12,7e0,+5\n".into(),
        "C3 µV;C4 mV;Clock\n1,5;−2;23:59:59,992\n2,5;3,25;23:59:59,996\n-0,5;4;0:00:00,000\n7;5;0:00:00,004".into(),
    ];
    for form in forms {
        let shown = String::from_utf8_lossy(&form).into_owned();
        let recording = open_with(form, &OpenOptions::default())
            .unwrap_or_else(|error| panic!("{error}\n{shown}"));
        assert_eq!(labels_of(&recording), ["C3 [µV]", "C4 [mV]"], "{shown}");
        assert_eq!(
            [0, 1].map(|channel| channel_values(&recording, channel)),
            [[1.5, 2.5, -0.5, 7.0], [-2.0, 3.25, 4.0, 5.0]],
            "{shown}"
        );
        assert_eq!((recording.channels[0].rate_hz, recording.spans.len()), (250.0, 1), "{shown}");
    }
}

#[test]
fn rounded_stamps_give_the_true_rate_and_no_gaps() {
    for rate_hz in [100.0, 200.0, 256.0, 400.0, 512.0, 800.0, 1024.0, 2048.0, 173.61] {
        for (decimals, seconds) in [(6, 1.0), (4, 3.0), (3, 20.0), (2, 100.0), (0, 100.0)] {
            let stamps = (0..(rate_hz * seconds) as usize)
                .map(|i| format!("{:.decimals$}", 0.3 + i as f64 / rate_hz));
            let recording = open(stamped("Time", stamps));
            let tolerance = if rate_hz.fract() == 0.0 { 0.0 } else { 0.02 };
            assert_close(recording.channels[0].rate_hz, rate_hz, tolerance);
            assert_eq!(
                (recording.spans.len(), &recording.warnings[..]),
                (1, &[][..]),
                "{rate_hz} Hz to {decimals} places"
            );
        }
    }
}

#[test]
fn a_gap_stays_a_gap_down_to_one_sample() {
    let kept = || (0..3000).filter(|i| *i != 500 && !(1024..1536).contains(i));
    let by_time = stamped("Time", kept().map(|i| format!("{:.3}", f64::from(i) / 256.0)));
    let by_clock = stamped("Time", kept().map(|i| clock(86_398.0 + f64::from(i) / 256.0)));
    let by_counter =
        format!("Sample rate: 256 Hz\n{}", stamped("Sample", kept().map(|i| i.to_string())));
    for text in [by_time, by_clock, by_counter] {
        assert_eq!(gaps_of(&open(text)), ["1.953+0.004", "4.000+2.000"]);
    }
}

#[test]
fn stamps_with_six_figures_coarsen_without_making_gaps() {
    let stamps = (0..256 * 1100).map(|i| format!("{:.5e}", f64::from(i) / 256.0));
    let recording = open(stamped("Time", stamps));
    assert_eq!(
        (recording.channels[0].rate_hz, recording.spans.len(), recording.warnings.len()),
        (256.0, 1, 0)
    );
}

#[test]
fn many_lost_rows_leave_the_rate_and_become_gaps() {
    for rate_hz in [250.0, 256.0, 512.0] {
        let recording = open(stamped(
            "Time",
            (0..20_000).filter(|i| i % 23 != 5).map(|i| format!("{:.3}", f64::from(i) / rate_hz)),
        ));
        assert_eq!(recording.channels[0].rate_hz, rate_hz);
        assert_close(recording.duration_s(), 20_000.0 / rate_hz, 0.002);
    }
}

#[test]
fn the_habits_of_pandas_and_r_are_understood() {
    for (text, labels, first) in [
        (",C3\n0.0,5.5\n0.01,3.5\n0.02,4\n0.03,1\n", "C3", 5.5),
        ("0,1\n5.5,1.5\n3.5,2.5\n4,1.5\n", "0 1", 5.5),
        ("\"timeSec\" \"T\"\n\"1\" 0 5.5\n\"2\" 0.01 3\n\"3\" 0.02 4\n\"4\" 0.03 1\n", "T", 5.5),
        (
            "t,Latency,a=b\n0 days 00:00:00,5.5,1\n0 days 00:00:00.01,3,1\n0 days 00:00:00.02,4,1\n",
            "Latency a=b",
            5.5,
        ),
        ("a b c\n1 2 3\n5.5  3\n1 2 3\n1 2 3\n", "a b c", 1.0),
    ] {
        let recording = open_with(text, &at(100.0)).unwrap();
        let own: Vec<&str> =
            recording.channels.iter().map(|channel| channel.label.as_str()).collect();
        assert_eq!(
            (own.join(" ").as_str(), channel_values(&recording, 0)[0]),
            (labels, first),
            "{text}"
        );
        assert_eq!(recording.channels.last().unwrap().missing(), 0, "{text}");
    }
    let hollow = open_with("a,b\n,\n,\n,\n1,2\n,\n3,4\n,\n", &at(1.0)).unwrap();
    assert_eq!((hollow.channels[0].samples, hollow.channels[0].missing()), (5, 3));
}

#[test]
fn dated_stamps_give_the_start_and_late_packets_are_no_gaps() {
    let arrivals = (0..2500).map(|i| {
        format!(
            "2024-03-01 {}",
            clock(36_000.5 + f64::from(i / 12 * 12) / 250.0 + f64::from(i % 12) * 1e-3)
        )
    });
    let recording = open(format!("%Sample Rate = 250 Hz\n{}", stamped("Timestamp", arrivals)));
    assert_eq!(
        (recording.start.unwrap().to_string().as_str(), recording.spans.len()),
        ("2024-03-01T10:00:00.5", 1)
    );
}

#[test]
fn times_that_could_be_milliseconds_need_the_rate() {
    let text = stamped("Time", (0..100).map(|i| (4 * i + 1000 * (i / 50)).to_string()));
    assert!(
        open_with(&text, &OpenOptions::default())
            .err()
            .unwrap()
            .contains("steps of 4 without a unit; give the rate with --rate")
    );
    assert_eq!(gaps_of(&open_with(&text, &at(250.0)).unwrap()), ["0.200+1.000"]);
    let unix =
        open(stamped("timestamp", (0..100).map(|i| (1_700_000_000_000i64 + 4 * i).to_string())));
    assert_eq!(unix.channels[0].rate_hz, 250.0);
}

#[test]
fn a_unit_is_never_guessed_and_a_stated_one_wins() {
    let text = "Fs=10\nC3,C4 (mV),Accel X\n1,2,3\n4,5,6\n";
    assert_eq!(labels_of(&open(text)), ["C3 []", "C4 [mV]", "Accel X []"]);
    let recording = open_with(text, &OpenOptions { unit: Some("uV".into()), ..at(99.0) }).unwrap();
    assert_eq!(labels_of(&recording), ["C3 [uV]", "C4 [mV]", "Accel X []"]);
    let [rate, unit] = &recording.warnings[..] else { panic!("{:?}", recording.warnings) };
    assert_eq!(rate, "The rate given is ignored: the file states 10 Hz");
    assert!(unit.starts_with("--unit uV is not used for channels that state another unit: \"C4\""));
}

#[test]
fn an_empty_cell_is_missing_and_text_is_an_event() {
    let recording = open(
        "t,C3,C4,Event\n0,1,,\n0.01,NaN,2,\n0.02,,3,eyes shut\n0.03,4,#N/A,eyes shut\n0.04,5\n",
    );
    assert_eq!(
        (recording.channels[0].missing(), &recording.channels[1].holes[..]),
        (2, &[0..1, 3..5][..])
    );
    assert!(channel_values(&recording, 0)[1].is_nan());
    assert_eq!(events_of(&recording), ["0.020+0.000 eyes shut"]);
    assert_eq!(open_with("1.5\n\"\"\n2\n", &at(1.0)).unwrap().channels[0].missing(), 1);
}

#[test]
fn bare_columns_and_rows_are_read_without_their_counter() {
    let cases = [
        ("12,7\n15\n-0,25\n3\n", OpenOptions::default(), vec![12.7, 15.0, -0.25, 3.0]),
        (
            "0       1.5     7\n1       2.5     7\n2       3.5     7\n3       1.5     7\n",
            OpenOptions::default(),
            vec![1.5, 2.5, 3.5, 1.5],
        ),
        ("0.00,5\n0.01,-3\n0.02,4\n0.03,1\n", OpenOptions::default(), vec![5.0, -3.0, 4.0, 1.0]),
        (
            "3 1 4 1 5 9 2 6\n2 7 1 8 2 8 1 8\n",
            OpenOptions::default(),
            vec![3.0, 1.0, 4.0, 1.0, 5.0, 9.0, 2.0, 6.0],
        ),
        (
            "C3\t3\t1\t4\t\nC4\t2\t7\t1\t\n",
            OpenOptions { orientation: Some(Orientation::Rows), ..OpenOptions::default() },
            vec![3.0, 1.0, 4.0],
        ),
    ];
    for (text, open_options, first) in cases {
        assert_eq!(
            channel_values(&open_with(text, &open_options.or(at(100.0))).unwrap(), 0),
            first,
            "{text}"
        );
    }
}

#[test]
fn what_could_be_misread_is_refused_with_its_cause() {
    let long = "1 ".repeat(9 << 20);
    let wide = format!("{}\n", "1,2,".repeat(5001)).repeat(3);
    for (text, open_options, cause) in [
        (
            "1.5\n2.5\n",
            OpenOptions::default(),
            "states no sampling rate; give the rate with --rate, and its unit with --unit",
        ),
        ("1,5\n2,5\n7,1\n", at(1.0), "could be one number or two"),
        ("3 1 4\n1 5 9\n", at(1.0), "--orientation"),
        ("a,b\n1,2\n3,4\n5,x\n7,8\n", at(1.0), "line 4: \"x\" is not a number"),
        ("a,b\n1,x\n3,4\n5,6\n7,8\n", at(1.0), "line 2: \"x\" is not a number"),
        ("a,b\n1,2\n3,4\npause\n5,6\n7,8\n", at(1.0), "line 4: \"pause\" is not a number"),
        (
            "a,b\nabout 0.1,2.5\n0.2,4\n0.3,6\n0.4,8\n",
            at(1.0),
            "line 2: \"about 0.1\" is not a number",
        ),
        (
            "t,b\n0 s,2\n1 s,4\n2 s,6\n3 s,8\n",
            OpenOptions::default(),
            "cells such as \"0 s\" in column 1",
        ),
        ("a;b\n1.5;2\n1,234;2\n", at(1.0), "line 3: \"1,234\" has a comma"),
        ("a,b\n1,5,2,5\n1,5,2,5\n", at(1.0), "more cells than the 2 columns"),
        ("onset\tduration\n1\t2\n", at(1.0), "it is a table of events"),
        ("time,label\n1,spike\n2,sharp\n", at(1.0), "it is a table of events"),
        ("Dear reader,\nno samples here.\n", at(1.0), "contains no recording"),
        (
            "Copyright 2017 The lab\n\nUse it freely.\nNo warranty is given.\n",
            at(1.0),
            "contains no recording",
        ),
        (
            "a,b,c\n1,2,3\n1,(1.5),3\n1,(2.5),3\n1,2,(3.5)\n1,2,3\n",
            at(1.0),
            "line 3: \"(1.5)\" is not a number",
        ),
        ("t (us),a\n0,1\n1,1\n2,1\n", OpenOptions::default(), "outside the limits"),
        (&long, at(1.0), "line 1 is longer than the limit of 16 MB"),
        (
            &wide,
            OpenOptions { orientation: Some(Orientation::Columns), ..at(1.0) },
            "above the limit of 9999",
        ),
    ] {
        let refusal = open_with(text, &open_options).err().unwrap_or_default();
        assert!(refusal.contains(cause), "no {cause:?} in {refusal:?}");
    }
}

pub const LABCHART: &str = "Interval=\t10 ms\nExcelDateTime=\t45000.5\t03/15/23 12:00:00\nTimeFormat=\tStartOfBlock\nChannelTitle=\tECoG\tBP\nRange=\t2.000 mV\t5 V\nUnitName=\t*\tmmHg\n\
0\t1.5\t40\n0.01\tNaN\t41\t#* dose #3 given #2 flush \n\
Interval=\t0.01 s\nExcelDateTime=\t45000.625\t03/15/23 15:00:00\nTimeFormat=\tStartOfBlock\nChannelTitle=\tECoG\tBP\nRange=\t500 µV\t5 V\nUnitName=\t*\tmmHg\n\
0\t250\t42\t#1 late\n";

#[test]
fn labchart_blocks_keep_their_times_comments_and_scale() {
    for text in [LABCHART.into(), LABCHART.replace('.', ",").replace('\t', ";")] {
        let recording = open(text);
        assert_eq!(labels_of(&recording), ["ECoG [mV]", "BP [mmHg]"]);
        assert_eq!(recording.start.unwrap().to_string(), "2023-03-15T12:00:00");
        assert_eq!(
            (gaps_of(&recording), channel_values(&recording, 0)[2]),
            (vec!["0.020+10799.980".into()], 0.25)
        );
        assert_eq!(
            events_of(&recording),
            ["0.010+0.000 dose #3 given", "0.010+0.000 flush@BP", "10800.000+0.000 late@ECoG"]
        );
    }
    let refusal =
        open_with(LABCHART.replace("0.01 s", "0.02 s"), &OpenOptions::default()).err().unwrap();
    assert!(refusal.contains("line 15: this block has another rate"), "{refusal}");
}

pub const SPIKE2: &str = "\"INFORMATION\"\n\"a.smr\"\n\"\"\n\n\"SUMMARY\"\n\"1\"\t\"Waveform\"\t\"Left EEG\"\t\" volt\"\t256\t255.75\t1\t0\n\n\
\"CHANNEL\"\t\"1\"\n\"Waveform\"\n\"No comment\"\n\"Left EEG\"\n\n\" volt\"\t256\n\"START\"\t1.00000\t0.00391\n-0.5\n0.25\n\"GAP\"\t1.01564\t0.00391\n1\n\n\
\"CHANNEL\"\t\"31\"\n\"Marker\"\n\"\"\n\"Keyboard\"\n\n1.005\t\"a???\"\t97\t0\t0\t0\n";

#[test]
fn spike2_text_has_the_rate_that_was_achieved_not_the_one_asked_for() {
    let recording = open(SPIKE2);
    assert_eq!(labels_of(&recording), ["Left EEG [volt]"]);
    assert_close(recording.channels[0].rate_hz, 255.754, 1e-3);
    assert_eq!((recording.channels[0].missing(), channel_values(&recording, 0)[4]), (2, 1.0));
    assert_eq!(events_of(&recording), ["0.005+0.000 Keyboard"]);
}

#[test]
fn loading_reports_progress_and_can_be_cancelled() {
    let folder = Folder::with(&[("a", "1.5\n".repeat(100_000).as_bytes())]);
    let progress = Progress::default();
    assert!(Loaded::load(&folder.path("a"), &progress).is_ok() && progress.fraction() == 1.0);
    let progress = Progress::default();
    progress.cancel();
    assert_eq!(
        Loaded::load(&folder.path("a"), &progress).err(),
        Some(crate::error::Error::Cancelled)
    );
    assert!(progress.fraction() < 0.5);
}

#[test]
fn a_labchart_block_with_a_range_of_its_own_does_not_inherit_a_calibrated_unit() {
    let header = "Interval=\t0.5 s\nChannelTitle=\tEEG\nRange=\t2.000 mV\n";
    let text = format!("{header}UnitName=\tuV\n0\t50\n0.5\t50\n{header}0\t0.25\n0.5\t0.25\n");
    let recording = open(&text);
    assert_eq!(labels_of(&recording), ["EEG [uV]"]);
    assert_eq!(channel_values(&recording, 0), [50.0, 50.0, 250.0, 250.0]);
}

#[test]
fn a_file_with_stated_units_needs_another_only_for_a_channel_that_is_named_as_eeg() {
    let needs_unit = |headings: &str| open(format!("Fs=10\n{headings}\n1,2\n3,4\n")).needs_unit();
    assert!(needs_unit("Left,Right") && needs_unit("C3,EMG (mV)"));
    assert!(!needs_unit("Cycle,EMG (mV)"));
}

pub const BIOPAC: &str = "a.acq\n5 msec/sample\n2 channels\nEEG100C\nmV\nMarks\n\nmin\tCH1\tCH40\t\n\t3\t3\t\n\
0\t0.5\t1\t\n8.33333e-05\t1.5\t2\t\n0.000166667\t-2\t3\t\n";

#[test]
fn a_biopac_header_gives_the_rate_names_and_units_and_its_counts_are_no_samples() {
    let without_times = "a.acq\n0,005 sec/sample\n2 channels\nEEG100C\nmV\nMarks\n\nCH1;CH40\n3;3\n0,5;1\n1,5;2\n-2;3\n";
    for text in
        [BIOPAC, &BIOPAC.replace('\t', ","), &BIOPAC.replace("\t3\t3\t\n", ""), without_times]
    {
        let recording = crate::testing::open_file(text.as_bytes()).unwrap();
        assert_eq!(labels_of(&recording), ["EEG100C [mV]", "Marks []"], "{text}");
        assert_eq!(
            (recording.channels[0].rate_hz, channel_values(&recording, 0)),
            (200.0, vec![0.5, 1.5, -2.0])
        );
    }
}

#[test]
fn a_first_biopac_row_of_whole_numbers_is_a_sample_if_more_rows_follow_than_it_would_count() {
    let text =
        "a.acq\n5 msec/sample\n2 channels\nEEG\nmV\nECG\nmV\nCH1\tCH2\n2\t2\n4\t1\n5\t1\n6\t1\n";
    let recording = crate::testing::open_file(text.as_bytes()).unwrap();
    assert_eq!(channel_values(&recording, 0), [2.0, 4.0, 5.0, 6.0]);
}

#[test]
fn a_later_biopac_header_has_a_date_and_words_after_its_counts() {
    let text = BIOPAC
        .replace("5 msec/sample", "Recording on: 2024-03-01 10:00:00.25\n500 µsec/sample")
        .replace("\t3\t3\t", "\t3 samples\t3 samples\t");
    let recording = crate::testing::open_file(text.as_bytes()).unwrap();
    assert_eq!((recording.channels[0].rate_hz, recording.channels[0].samples), (2000.0, 3));
    assert_eq!(recording.start.unwrap().to_string(), "2024-03-01T10:00:00.25");
}

#[test]
fn the_summary_of_a_spike2_export_gives_a_finer_rate_than_its_rounded_interval() {
    let rate_hz = |stated: &str| {
        let text = format!(
            "\"INFORMATION\"\n\"SUMMARY\"\n\"2\"\t\"Waveform\"\t\"EEG\"\t\"uV\"\t1024\t{stated}\t1\t0\n\
             \"CHANNEL\"\t\"2\"\n\"Waveform\"\n\"\"\n\"EEG\"\n\"uV\"\t1024\n\"START\"\t0.00000\t0.00098\n1\n2\n"
        );
        crate::testing::open_file(text.as_bytes()).unwrap().channels[0].rate_hz
    };
    assert_eq!(["1023.541453", "500"].map(rate_hz), [1023.541453, 1.0 / 0.00098]);
}

#[test]
fn a_counter_shows_the_short_losses_that_times_of_arrival_hide() {
    // Packets of ten samples. Fifty samples are lost at 2 s, and a thousand at 4 s.
    let kept =
        (0..3000).filter(|sample| !(500..550).contains(sample) && !(1000..2000).contains(sample));
    let row = |sample: u32| {
        format!(
            "{}, 1.5, {:.3}\n",
            sample % 256,
            1_709_287_200.0 + f64::from(sample / 10) * 0.04 + f64::from(sample / 10 % 3) * 0.004
        )
    };
    let text = format!(
        "%OpenBCI Raw EXG Data\n%Sample Rate = 250 Hz\nSample Index, EXG Channel 0, Timestamp\n{}",
        kept.map(row).collect::<String>()
    );
    let gaps: Vec<_> = crate::testing::open_file(text.as_bytes()).unwrap().gaps().collect();
    let times: Vec<f64> = gaps.iter().flat_map(|gap| [gap.onset_s, gap.duration_s]).collect();
    crate::testing::assert_all_close(&times, &[2.0, 0.2, 4.0, 4.0], 0.01);
}

#[test]
fn a_change_of_the_clocks_among_zoned_stamps_is_no_gap() {
    let text = "time,C3 (uV)\n2021-03-28T01:59:58+01:00,1\n2021-03-28T01:59:59+01:00,2\n2021-03-28T03:00:00+02:00,3\n2021-03-28T03:00:01+02:00,4\n";
    assert_eq!(crate::testing::open_file(text.as_bytes()).unwrap().duration_s(), 4.0);
}
