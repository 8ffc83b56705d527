//! The constants of both gamma detectors.

use crate::detectors::{DetectorInfo, Parameter, ParameterStage};

pub const LOWEST_LAMBDA1_UV: f64 = 5.0;
pub const LOWEST_LAMBDA2: f64 = 0.05;

pub static FFT: DetectorInfo = DetectorInfo {
    id: "gamma-fft",
    title: "Gamma spikes, FFT",
    summary: "Finds points where the raw trace and its 80–120 Hz band are both large (Abbasi et al.).",
    trace: "Band, FFT",
    ..WAVELET
};

pub const WAVELET: DetectorInfo = DetectorInfo {
    id: "gamma-wavelet",
    title: "Gamma spikes, wavelet",
    summary: "Finds points where the raw trace and its rbio2.8 coefficients at 80–120 Hz are both \
              large (Abbasi et al.).",
    trace: "Band, rbio2.8",
    trace_range: Some((0.0, 0.6)),
    labels: &["gamma-spike"],
    threshold: &LAMBDA2,
    sweep: (0.05, 0.95, 0.05),
    amplitude: Some(&LAMBDA1),
    parameters: &[
        &LAMBDA2,
        &LAMBDA1,
        &FUZZINESS,
        &CERTAINTY,
        &LIMIT_DURATION,
        &MAX_DURATION,
        &MERGE_GAP,
        &NORMALISE_BY_PEAK,
        &BAND_STOP,
        &NORMALISER,
        &HIGH_PASS,
        &BAND_LOW,
        &BAND_HIGH,
    ],
};

pub static LAMBDA2: Parameter =
    Parameter::number("lambda2", "λ2, band threshold", ParameterStage::Decide)
        .within(0.1, LOWEST_LAMBDA2, 0.95, "")
        .help("The least size of the normalised band signal.");

pub static LAMBDA1: Parameter =
    Parameter::number("lambda1", "λ1, raw threshold", ParameterStage::Decide)
        .within(14.0, LOWEST_LAMBDA1_UV, 200.0, "µV")
        .help("The least size of the high-passed raw trace, in either direction.");

pub static FUZZINESS: Parameter = Parameter::number("fuzziness", "Fuzziness", ParameterStage::Decide)
    .within(0.5, 0.0, 2.0, "× λ")
    .help("The width of each membership function's ramp, which is centred on its λ. At 0 the rule is crisp.");

pub static CERTAINTY: Parameter =
    Parameter::number("certainty", "Minimum membership", ParameterStage::Decide)
        .within(0.5, 0.05, 1.0, "")
        .help(
            "How true \"raw is large and band is large\" must be. At 0.5 that is the paper's rule.",
        );

pub static LIMIT_DURATION: Parameter =
    Parameter::flag("limit_duration", "Limit the duration", ParameterStage::Decide, false).help(
        "The paper's rule has no duration test, so it also fires on pointed ordinary spikes.",
    );

pub static MAX_DURATION: Parameter =
    Parameter::number("max_duration", "Duration limit", ParameterStage::Decide)
        .within(0.02, 0.005, 0.1, "s")
        .help("The longest gamma spike, if limit_duration is on.");

pub static MERGE_GAP: Parameter =
    Parameter::number("merge_gap", "Merge within", ParameterStage::Decide)
        .within(0.04, 0.0, 0.2, "s")
        .help("Points closer than this are one event.");

pub static NORMALISE_BY_PEAK: Parameter = Parameter::flag(
    "normalise_by_peak",
    "Normalise by the peak",
    ParameterStage::Decide,
    false,
)
.help(
    "Divide the band by its largest value in the channel. One artefact then rescales everything.",
);

pub static BAND_STOP: Parameter =
    Parameter::flag("band_stop", "Band-stop 25.6–66.56 Hz", ParameterStage::Measure, false)
        .help("Apply the paper's FIR band-stop before the band is measured. λ1 is still tested on the raw trace.");

pub static NORMALISER: Parameter =
    Parameter::number("normaliser", "Normalise by", ParameterStage::Measure)
        .within(10.0, 1.0, 1000.0, "µV")
        .help("The band is divided by this.");

pub static HIGH_PASS: Parameter =
    Parameter::number("high_pass", "High-pass", ParameterStage::Measure)
        .within(1.6, 0.1, 20.0, "Hz")
        .help("It removes the mean, as the paper's amplifier did.");

pub static BAND_LOW: Parameter =
    Parameter::number("band_low", "Band from", ParameterStage::Measure)
        .within(80.0, 30.0, 95.0, "Hz")
        .help("The lower edge of the band. The wavelet's scales follow it.");

pub static BAND_HIGH: Parameter =
    Parameter::number("band_high", "Band to", ParameterStage::Measure)
        .within(120.0, 105.0, 250.0, "Hz")
        .help("The upper edge of the band.");
