//! The constants of the detector. Durations and amplitudes are the field's definitions.

use crate::detectors::{DetectorInfo, Parameter, ParameterStage};

pub const LOWEST_CONTRAST: f64 = 3.0;

pub static INFO: DetectorInfo = DetectorInfo {
    id: "morphology",
    title: "Morphology",
    summary: "Finds waves that stand out from their own background, and labels each by its shape. \
              It needs no tuning between quiet and active recordings.",
    trace: "Contrast",
    trace_range: Some((0.0, 20.0)),
    labels: &["spike", "sharp", "slow-wave", "complex", "gamma-spike"],
    threshold: &CONTRAST,
    sweep: (3.0, 12.0, 0.5),
    amplitude: None,
    parameters: &[
        &CONTRAST,
        &MIN_AMPLITUDE,
        &GAMMA_AMPLITUDE,
        &GAMMA_DURATION,
        &SPIKE_DURATION,
        &SHARP_DURATION,
        &SLOW_DURATION,
        &SHARP_WIDTH,
        &ASYMMETRY,
        &COMPLEXES,
        &BACKGROUND,
    ],
};

pub static CONTRAST: Parameter = Parameter::number(
    "contrast",
    "Contrast threshold",
    ParameterStage::Decide,
)
.within(5.0, LOWEST_CONTRAST, 30.0, "SD")
.help("How far a wave must stand out, in standard deviations of the background at its own scale.");

pub static MIN_AMPLITUDE: Parameter = Parameter::number("min_amplitude", "Minimum amplitude", ParameterStage::Decide)
    .within(20.0, 5.0, 500.0, "µV")
    .help("Of a spike, sharp or slow wave. The background's own size, up to a fifth of this, is allowed for.");

pub static GAMMA_AMPLITUDE: Parameter =
    Parameter::number("gamma_amplitude", "Minimum gamma amplitude", ParameterStage::Decide)
        .within(14.0, 5.0, 500.0, "µV")
        .help("The least amplitude of a gamma spike.");

pub static GAMMA_DURATION: Parameter =
    Parameter::number("gamma_duration", "Longest gamma spike", ParameterStage::Decide)
        .within(0.02, 0.0, 0.04, "s")
        .help("Durations are measured at a tenth of the amplitude.");

pub static SPIKE_DURATION: Parameter =
    Parameter::number("spike_duration", "Longest spike", ParameterStage::Decide)
        .within(0.07, 0.04, 0.25, "s")
        .help("A longer wave is a sharp.");

pub static SHARP_DURATION: Parameter =
    Parameter::number("sharp_duration", "Longest sharp", ParameterStage::Decide)
        .within(0.25, 0.1, 0.5, "s")
        .help("A longer wave is a slow wave.");

pub static SLOW_DURATION: Parameter =
    Parameter::number("slow_duration", "Longest slow wave", ParameterStage::Decide)
        .within(0.4, 0.25, 1.0, "s")
        .help("A longer wave is not a transient.");

pub static SHARP_WIDTH: Parameter = Parameter::number("sharp_width", "Widest sharp", ParameterStage::Decide)
    .within(0.135, 0.05, 0.5, "s")
    .help("A wave wider than this at half its height is a slow wave. A pointed one of 250 ms is 125 ms wide.");

pub static ASYMMETRY: Parameter =
    Parameter::number("asymmetry", "Maximum asymmetry", ParameterStage::Decide)
        .within(6.0, 1.0, 50.0, "×")
        .help("A wave with one flank this many times as long as the other is an electrode pop.");

pub static COMPLEXES: Parameter =
    Parameter::flag("complexes", "Join complexes", ParameterStage::Decide, true)
        .help("A spike or sharp that runs straight into a large slower wave is one complex.");

pub static BACKGROUND: Parameter =
    Parameter::number("background", "Background reach", ParameterStage::Measure)
        .within(5.0, 1.0, 30.0, "s")
        .help("The background is measured this far to each side of a wave.");
