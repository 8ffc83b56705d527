//! Fetal-sheep ECoG in the latent phase: a suppressed background with every kind of transient.

use std::io::{self, Write};

use super::background::Background;
use super::transients::{self, Transient};
use super::{Simulation, stream};
use crate::recording::edf;
use crate::review::bids::{EVENT_COLUMNS, Table, event_cells};

const RATE_HZ: u32 = 1024;
pub(super) const CHANNELS: [&str; 2] = ["ECoG left", "ECoG right"];

pub struct FetalSheep {
    seconds: u32,
    seed: u64,
    /// The transients of each channel, in order of time.
    transients: [Vec<Transient>; 2],
}

impl FetalSheep {
    pub fn new(seconds: u32, seed: u64) -> Self {
        let plan = |channel| transients::plan(&mut stream(seed, channel), seconds.into());
        Self { seconds, seed, transients: [0, 1].map(plan) }
    }
}

impl Simulation for FetalSheep {
    fn write_edf(&self, out: &mut dyn Write) -> io::Result<()> {
        edf::write::header(out, &CHANNELS, RATE_HZ, self.seconds)?;
        let rate_hz = f64::from(RATE_HZ);
        let mut backgrounds =
            [2, 3].map(|index| Background::new(stream(self.seed, index), rate_hz));
        for second in (0..self.seconds).map(f64::from) {
            for (background, transients) in backgrounds.iter_mut().zip(&self.transients) {
                let present = Transient::in_second(transients, second);
                let sample = |i: u32| {
                    let time_s = second + f64::from(i) / rate_hz;
                    background.next_sample()
                        + present.iter().map(|wave| wave.at(time_s)).sum::<f64>()
                };
                edf::write::samples(out, &(0..RATE_HZ).map(sample).collect::<Vec<f64>>())?;
            }
        }
        Ok(())
    }

    fn write_truth(&self, out: &mut dyn Write) -> io::Result<()> {
        let mut rows: Vec<(&Transient, &str)> = (self.transients.iter().zip(CHANNELS))
            .flat_map(|(transients, channel)| transients.iter().map(move |wave| (wave, channel)))
            .collect();
        rows.sort_by(|a, b| a.0.onset_s().total_cmp(&b.0.onset_s()));
        let mut table = Table::new(out, EVENT_COLUMNS)?;
        for (wave, channel) in rows {
            table.row(event_cells(wave.extent(), wave.label, Some(channel)))?;
        }
        table.finish()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::dsp::stats::robust_level_and_spread;
    use crate::simulate::{DEFAULT_SECONDS, DEFAULT_SEED, demo};
    use crate::testing::assert_close;

    #[test]
    fn the_demo_is_marked_simulated_and_suppressed() {
        let demo = demo().unwrap();
        assert!(demo.simulated && demo.warnings.is_empty());
        assert_eq!(demo.channels.iter().map(|c| c.rate_hz).collect::<Vec<_>>(), [1024.0; 2]);
        let (_, spread) = robust_level_and_spread(&demo.read(0, 0..600_000).unwrap()).unwrap();
        assert_close(spread, 2.5, 0.4);
    }

    #[test]
    fn the_demo_is_the_one_that_stored_reviews_were_made_on() {
        assert_close(demo().unwrap().read(1, 500_000..500_001).unwrap()[0], 1.1597, 1e-3);
    }

    #[test]
    fn the_truth_gives_each_wave_its_apex_and_the_duration_of_its_kind() {
        let (demo, simulation) = (demo().unwrap(), FetalSheep::new(DEFAULT_SECONDS, DEFAULT_SEED));
        let samples = demo.read(0, 0..demo.channels[0].samples).unwrap();
        for (label, durations_s, least_uv) in [
            ("gamma-spike", 0.0..0.02, 14.0),
            ("spike", 0.02..0.07, 20.0),
            ("sharp", 0.07..0.25, 20.0),
            ("slow-wave", 0.25..0.4, 20.0),
        ] {
            let waves = simulation.transients[0].iter().filter(|wave| wave.label == label);
            let extents: Vec<_> = waves.map(Transient::extent).collect();
            assert!(
                extents.len() > 10 && extents.iter().all(|e| durations_s.contains(&e.duration_s))
            );
            let at_apex =
                extents.iter().map(|e| samples[(e.anchor_s() * 1024.0).round() as usize].abs());
            assert!(
                at_apex.filter(|&uv| uv > least_uv).count() * 10 > extents.len() * 9,
                "{label}"
            );
        }
    }
}
