"""The STFT and gamma methods written plainly with edfio and SciPy: the baseline for `detect`.

It leaves out what Sharpwave adds, such as removing hum and measuring each wave.
Usage: plain.py FILE.edf > events.tsv
"""

import sys

import edfio
import numpy as np
from numpy.typing import NDArray
from scipy import fft, signal

Samples = NDArray[np.float64]


def spikes(samples: Samples, rate_hz: float) -> Samples:
    """The times of the peaks of average power above 14.3 Hz that pass 7 dB."""
    slow = signal.resample_poly(samples, 64, round(rate_hz))
    frequencies, times, density = signal.spectrogram(
        slow, 64, signal.windows.hamming(18), noverlap=16, nfft=96
    )
    power = 10 * np.log10(density[frequencies > 1 / 0.07].mean(axis=0) / 0.1)
    peaks, _ = signal.find_peaks(power, height=7)
    return np.asarray(times[peaks], dtype=np.float64)


def gamma_spikes(samples: Samples, rate_hz: float) -> Samples:
    """The times at which the trace passes 14 µV and its 80-120 Hz band 1 µV."""
    raw = signal.sosfiltfilt(signal.butter(2, 1.6, "high", fs=rate_hz, output="sos"), samples)
    spectrum = fft.rfft(raw)
    frequencies = fft.rfftfreq(len(raw), 1 / rate_hz)
    spectrum[(frequencies < 80) | (frequencies > 120)] = 0
    band = fft.irfft(spectrum, len(raw))
    points = np.flatnonzero((np.abs(raw) >= 14) & (np.abs(band) / 10 >= 0.1))
    firsts = points[np.diff(points, prepend=-rate_hz) > 0.04 * rate_hz]
    return np.asarray(firsts / rate_hz, dtype=np.float64)


def main() -> None:
    print("onset\ttrial_type\tchannel")
    for channel in edfio.read_edf(sys.argv[1]).signals:
        samples = channel.data
        for label, method in (("spike", spikes), ("gamma-spike", gamma_spikes)):
            for time_s in method(samples, channel.sampling_frequency):
                print(f"{time_s:.6f}\t{label}\t{channel.label}")


if __name__ == "__main__":
    main()
