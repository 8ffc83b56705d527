//! The figures of `benches/run` that need the crate's insides. They are timed here, not tested.

use std::hint::black_box;
use std::path::PathBuf;
use std::sync::Arc;
use std::time::Instant;

use rayon::prelude::*;

use crate::analysis::display::grid::Grid;
use crate::analysis::display::lines::lines;
use crate::analysis::display::time_frequency::{Request, picture};
use crate::dsp::stats::median;
use crate::progress::Progress;
use crate::recording::{Montage, OpenOptions, Recording, Span, blocks};
use crate::view::View;

/// About the width of the panes in a new window.
const COLUMNS: usize = 930;

pub fn recording(name: &str) -> PathBuf {
    PathBuf::from(std::env::var_os("SHARPWAVE_BENCHMARK").expect("benches/run sets it")).join(name)
}

pub fn print(name: &str, seconds: Option<f64>) {
    println!("figure {name} {}", seconds.unwrap());
}

fn time<T>(name: &str, times: usize, mut work: impl FnMut(usize) -> T) {
    let once = |turn| {
        let started = Instant::now();
        black_box(work(turn));
        started.elapsed().as_secs_f64()
    };
    print(name, median((0..times).map(once)));
}

fn open(name: &str) -> Arc<Recording> {
    Recording::open(&recording(name), &OpenOptions::default(), &Progress::default()).unwrap().into()
}

#[test]
#[ignore = "a benchmark"]
fn decoding() {
    time("decode", 5, |_| {
        let recording = open("sheep-8.edf");
        let parts = (0..2).flat_map(|channel| {
            blocks(recording.channels[channel].samples).map(move |block| (channel, block))
        });
        let decoded = parts
            .collect::<Vec<_>>()
            .into_par_iter()
            .map(|(channel, block)| black_box(recording.read(channel, block).unwrap()).len());
        assert_eq!(decoded.sum::<usize>(), 2 * 8 * 3600 * 1024);
    });
    time("edf-reader", 3, |_| {
        let file = crate::testing::InMemory(std::fs::read(recording("sheep-8.edf")).unwrap());
        let reader = edf_reader::sync_reader::SyncEDFReader::init_with_file_reader(file).unwrap();
        // Both read blocks of the same size, so that neither pays for holding the whole file.
        let lengths = (0..8 * 3600).step_by(240).map(|second| {
            black_box(reader.read_data_window(1000 * second, 240_000).unwrap())[0].len()
        });
        assert!(lengths.sum::<usize>() >= 8 * 3600 * 1024);
    });
}

#[test]
#[ignore = "a benchmark"]
fn pages() {
    let (view, progress) = (View::default(), Progress::default());
    let grid = |turn: usize| Grid {
        span: Span { onset_s: 10.0 * turn as f64, duration_s: 10.0 },
        columns: COLUMNS,
    };
    let signal = Montage::AsRecorded.derive(&open("sheep-8.edf")).unwrap().signals.remove(0);
    let draw = |turn: usize, index: usize| {
        let settings = view.pictures[index];
        let request = Request {
            grid: grid(turn),
            filters: view.filters,
            transform: settings.transform,
            band_hz: settings.band_hz,
        };
        picture(&signal, request, &progress).unwrap()
    };
    time("scalogram", 51, |turn| draw(turn, 1));
    time("pictures", 51, |turn| [0, 1, 2].map(|index| draw(turn, index)));

    for (figure, name) in
        [("first-page-10min", "newborn-21-600.edf"), ("first-page-72h", "newborn-21-259200.edf")]
    {
        time(figure, 51, |_| {
            let recording = open(name);
            let signals = Montage::AsRecorded.derive(&recording).unwrap().signals;
            (
                recording.fingerprint().unwrap(),
                lines(&signals, grid(0), view.filters, &progress).unwrap(),
            )
        });
    }
}
