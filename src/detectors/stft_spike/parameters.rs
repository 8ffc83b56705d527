//! The constants of the method. The defaults are the paper's, in seconds and hertz.

use crate::detectors::{DetectorInfo, Parameter, ParameterStage};

pub static INFO: DetectorInfo = DetectorInfo {
    id: "stft-spike",
    title: "STFT spikes",
    summary: "Finds spikes as peaks of high-frequency power, and asks about peaks that may hold \
              several (Walbran et al.).",
    trace: "Average power",
    trace_range: None,
    labels: &["spike"],
    threshold: &POWER_THRESHOLD,
    sweep: (0.0, 35.0, 1.0),
    amplitude: None,
    parameters: &[
        &POWER_THRESHOLD,
        &WIDTH_RATIO,
        &APEX_CUE,
        &APEX_AMPLITUDE,
        &APEX_RATIO,
        &APEX_SEPARATION,
        &SPIKE_DURATION,
        &ANALYSIS_RATE,
        &WINDOW,
        &HOP,
        &FREQUENCY_STEP,
    ],
};

pub const LOWEST_THRESHOLD_DB: f64 = -10.0;
pub const LOWEST_APEX_UV: f64 = 5.0;

pub static POWER_THRESHOLD: Parameter =
    Parameter::number("power_threshold", "Power threshold", ParameterStage::Decide)
        .within(7.0, LOWEST_THRESHOLD_DB, 70.0, "dB")
        .help(
            "A peak of average power must rise above this, in dB above 0.1 µV²/Hz. At 7 it passes \
           spikes of about 20 µV.",
        );

pub static WIDTH_RATIO: Parameter =
    Parameter::number("width_ratio", "Ask if wider than", ParameterStage::Decide)
        .within(1.5, 1.0, 10.0, "× mean")
        .help("A peak longer than this many times the mean peak duration is non-resolvable.");

pub static APEX_CUE: Parameter =
    Parameter::flag("apex_cue", "Ask if it has several apexes", ParameterStage::Decide, true).help(
        "Also ask about a peak with two or more spike-like apexes in the raw trace under it.",
    );

pub static APEX_AMPLITUDE: Parameter =
    Parameter::number("apex_amplitude", "Minimum apex amplitude", ParameterStage::Decide)
        .within(12.0, LOWEST_APEX_UV, 500.0, "µV")
        .help(
            "A spike-like apex stands at least this clear of its baseline and both flanks. It is \
           below a spike's 20 µV, since noise and the next spike take some of that.",
        );

pub static APEX_RATIO: Parameter =
    Parameter::number("apex_ratio", "Minimum apex ratio", ParameterStage::Decide)
        .within(0.2, 0.0, 1.0, "")
        .help("A spike-like apex is at least this share of the largest under the same peak.");

pub static APEX_SEPARATION: Parameter =
    Parameter::number("apex_separation", "Minimum apex spacing", ParameterStage::Measure)
        .within(0.05, 0.005, 0.2, "s")
        .help("Apexes closer than this are phases of one spike.");

pub static SPIKE_DURATION: Parameter = Parameter::number(
    "spike_duration",
    "Longest spike",
    ParameterStage::Measure,
)
.within(0.07, 0.04, 0.25, "s")
.help("Power is averaged above the inverse of this, and peaks are kept with a window this long.");

pub static ANALYSIS_RATE: Parameter =
    Parameter::number("analysis_rate", "Analysis rate", ParameterStage::Measure)
        .within(64.0, 64.0, 512.0, "Hz")
        .help("The signal is resampled to this rate before the transform.");

pub static WINDOW: Parameter = Parameter::number("window", "Window", ParameterStage::Measure)
    .within(0.28125, 0.0625, 1.0, "s")
    .help("The length of the Hamming window: 18 samples at 64 Hz.");

pub static HOP: Parameter = Parameter::number("hop", "Hop", ParameterStage::Measure)
    .within(0.03125, 0.005, 0.125, "s")
    .help("The time from one frame to the next: 2 samples at 64 Hz.");

pub static FREQUENCY_STEP: Parameter =
    Parameter::number("frequency_step", "Frequency step", ParameterStage::Measure)
        .within(0.667, 0.25, 4.0, "Hz")
        .help("The spacing of the FFT's bins: 96 points at 64 Hz.");
