use proptest::prelude::*;

use crate::testing::*;

const CLUSTER_BYTES: usize = 128;

/// The volts in one count, and the slope and offset of the conversion if that is on.
type Units = (f64, Option<(f64, f64)>);

struct Channel {
    number: i64,
    /// The number of its units, and those units if they are new.
    units: (i64, Option<Units>),
    rate_hz: i64,
    is_float: bool,
    /// The values of each piece.
    pieces: Vec<Vec<f32>>,
}

fn text(out: &mut Binary, text: &str) {
    let units: Vec<u8> = text.encode_utf16().chain([0]).flat_map(u16::to_le_bytes).collect();
    let length = units.len() as i64 / 2;
    out.words(&[0x8000_0001, length, -length]).push(units);
}

/// Bit planes of differences. Each byte is a literal of its own, except in runs of zeros.
fn packed(values: &[f32], is_float: bool) -> Vec<u8> {
    let (planes, plane_bytes) = (if is_float { 32 } else { 17 }, 4 * values.len().div_ceil(32));
    let mut bits = vec![0u8; planes * plane_bytes];
    for (index, (value, before)) in values.iter().zip([0.0].iter().chain(values)).enumerate() {
        let step = value - before;
        let (symbol, place) = if is_float {
            (step.to_bits().reverse_bits(), index ^ 31)
        } else {
            (2 * step.abs() as u32 + u32::from(step < 0.0), index)
        };
        for plane in (0..planes).filter(|plane| symbol >> plane & 1 == 1) {
            bits[plane * plane_bytes + place / 8] |= 1 << (place % 8);
        }
    }
    let runs = bits.chunk_by(|a, b| (*a, *b) == (0, 0)).flat_map(|run| run.chunks(129));
    runs.flat_map(|run| [if run.len() == 1 { 0 } else { (257 - run.len()) as u8 }, run[0]])
        .collect()
}

fn channel(map: &mut Binary, samples: &mut Binary, channel: &Channel) {
    let tag = if channel.is_float { 0x8002_0003 } else { 0x8002_0001 };
    map.push([1]).words(&[0x801B_0000, 3, channel.number, 1, tag]).zeros(24).words(&[
        1,
        0,
        channel.rate_hz,
        0,
    ]);
    match channel.units {
        (number, None) => _ = map.words(&[number]),
        (number, Some((step, conversion))) => {
            map.words(&[0x8000_0000 | number, 5, 2]).push(step.to_le_bytes()).zeros(26);
            text(map, "V");
            let (slope, offset) = conversion.unwrap_or((7.0, 7.0));
            map.push(slope.to_le_bytes()).push(offset.to_le_bytes());
            map.words(&[1, 1, if conversion.is_some() { 1 << 16 } else { 0 }, 0]);
            for name in [" mmHg", "", "", "", ""] {
                text(map, name);
            }
            map.push([0]);
        }
    }
    let count = channel.pieces.len() as i64;
    map.words(&[1, 9]).zeros(20).words(&[count, -count]);
    for values in &channel.pieces {
        map.words(&[tag, 0, 0, values.len() as i64, 0, 0, 0, samples.0.len() as i64, 0]);
        let data = packed(values, channel.is_float);
        let (length, size) = (data.len() as i64 + 16, if channel.is_float { 4 } else { 2 });
        samples.words(&[length, 0, -length, 0x104, size * values.len() as i64]).push(data);
    }
}

fn ramp(from: i32, count: i32) -> Vec<f32> {
    (from..from + count).map(|index| (index * 37 % 201 - 100) as f32).collect()
}

/// Two blocks of 2 s and 1 s at 100 Hz, a minute apart. In the second, the range of the EEG is
/// twice as wide. Channel 2 is off, and channel 3 is a calibrated pressure at 10 Hz.
fn streams() -> [Binary; 2] {
    let (mut map, mut samples) = (Binary::default(), Binary::default());
    map.zeros(16).push([2, 0]).zeros(17);
    samples.zeros(4);
    let eeg = |units, pieces| Channel { number: 0, units, rate_hz: 100, is_float: false, pieces };
    let pressure =
        |units, pieces| Channel { number: 2, units, rate_hz: 10, is_float: true, pieces };
    let blocks = [
        (
            0.0,
            200,
            [
                eeg((1, Some((1e-6, None))), vec![ramp(0, 160), ramp(160, 40)]),
                pressure((2, Some((0.5, Some((10.0, 3.0))))), vec![ramp(0, 20)]),
            ],
        ),
        (
            60.0,
            100,
            [
                eeg((3, Some((2e-6, None))), vec![ramp(0, 100)]),
                pressure((2, None), vec![ramp(5, 10)]),
            ],
        ),
    ];
    for (index, (onset_s, ticks, [first, third])) in blocks.into_iter().enumerate() {
        map.words(&[3, 1, 0, 100, 0])
            .push((1_709_283_600.5_f64 + onset_s).to_le_bytes())
            .push((-3600f64).to_le_bytes());
        map.zeros(16).words(&[ticks, 0]);
        text(&mut map, "");
        // Two stretches of ticks, with a comment in the second.
        map.words(&[0, 0, 2, -2, 3, 40, 0, 0, 3, ticks - 40, 0, 1 << 16, 2, 0, 1]);
        map.push(shorts(&[index as i16 - 1, 10]));
        text(&mut map, ["occlusion", "Krämpfe"][index]);
        map.words(&[3, -3]);
        channel(&mut map, &mut samples, &first);
        map.push([0]);
        channel(&mut map, &mut samples, &third);
        map.words(if index == 0 { &[2, 0] } else { &[-1, 3, -3] });
    }
    for title in ["EEG", "Off", "BP"] {
        text(&mut map, title);
    }
    [map, samples]
}

/// Each stream's clusters lie in reverse order, so that only their chain gives the right one.
fn file([map, samples]: [Binary; 2]) -> Binary {
    let (mut file, mut links) = (Binary::default(), Binary::default());
    let name = |text: &str| text.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<u8>>();
    file.put(0, name("ADInstruments Compound File"))
        .put(0x80, [29])
        .put(0x98, [7])
        .put(0x9D, [1])
        .put(511, [0]);
    let mut add = |title: &str, bytes: &[u8]| {
        let mut next = 0u32;
        for cluster in bytes.chunks(CLUSTER_BYTES).rev() {
            let number = 2 + (file.0.len() - 512) / CLUSTER_BYTES;
            file.push(cluster).zeros(CLUSTER_BYTES - cluster.len());
            links.put(8 * number, next.to_le_bytes());
            next = number as u32;
        }
        let mut entry = Binary(vec![0; 160]);
        entry
            .put(0, name(title))
            .put(0x48, next.to_le_bytes())
            .put(0x50, bytes.len().to_le_bytes());
        entry.0
    };
    let directory = [vec![0; 8], add("Map", &map.0), add("Blocks_0", &samples.0)].concat();
    let root = add("ADIRootStorage", &directory);
    let links_cluster = 2 + (file.0.len() - 512) / CLUSTER_BYTES;
    file.put(0xB8, root).put(0xAC, links_cluster.to_le_bytes()).push(links.0).zeros(CLUSTER_BYTES);
    file
}

#[test]
fn blocks_keep_their_own_scales_starts_and_comments() {
    let recording = open_file(&file(streams()).0).unwrap();
    assert_eq!(labels_of(&recording), ["EEG [V]", "BP [mmHg]"]);
    assert_eq!(recording.start.unwrap().to_string(), "2024-03-01T10:00:00.5");
    assert_eq!(gaps_of(&recording), ["2.000+58.000"]);
    assert_eq!(events_of(&recording), ["0.500+0.000 occlusion", "60.500+0.000 Krämpfe@EEG"]);
    let scaled = |values: Vec<f32>, gain: f64, offset: f64| {
        values.into_iter().map(move |value| f64::from(value) * gain + offset)
    };
    let eeg: Vec<f64> =
        scaled(ramp(0, 200), 1e-6, 0.0).chain(scaled(ramp(0, 100), 2e-6, 0.0)).collect();
    assert_all_close(&channel_values(&recording, 0), &eeg, 1e-12);
    assert_all_close(&recording.read(0, 150..210).unwrap(), &eeg[150..210], 1e-12);
    let pressure: Vec<f64> = scaled([ramp(0, 20), ramp(5, 10)].concat(), 5.0, 3.0).collect();
    assert_eq!((channel_values(&recording, 1), recording.channels[1].rate_hz), (pressure, 10.0));
}

#[test]
fn a_scale_that_is_not_stated_is_not_guessed() {
    let [mut map, samples] = streams();
    for step in [1e-6f64, 2e-6] {
        let at = map.0.windows(8).position(|bytes| bytes == step.to_le_bytes()).unwrap();
        map.put(at, [0; 8]);
    }
    let recording = open_file(&file([map, samples]).0).unwrap();
    assert!(!recording.channels[0].calibrated && recording.warnings[0].contains("raw counts"));
    assert_eq!(channel_values(&recording, 0)[..2], [-100.0, -63.0]);
}

#[test]
fn another_version_and_a_cut_file_are_refused_by_name() {
    assert_refused(&file(streams()).put(0x80, [31]).0, "LabChart file of version 31");
    assert_refused(&file(streams()).0[..1500], "is cut short");
}

proptest! {
    #![proptest_config(seeded(300))]

    /// Damage among the packed samples shows only when they are read.
    #[test]
    fn a_damaged_file_gives_an_error_or_the_stated_number_of_samples(damage in damage()) {
        if let Ok(recording) = open_file(&corrupted(&file(streams()).0, &damage)) {
            for (index, channel) in recording.channels.iter().enumerate() {
                match recording.read(index, 0..channel.samples) {
                    Ok(values) => prop_assert_eq!(values.len() as u64, channel.samples),
                    Err(error) => prop_assert!(error.to_string().contains("damaged")),
                }
            }
        }
    }
}
