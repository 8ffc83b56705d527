"""Janca's detector from `brainmaze-eeg`: the baseline for `morphology` and `discharge`.

It has the package's default settings, and runs on each EEG channel.
Usage: janca.py FILE.edf > events.tsv
"""

import sys

import edfio
from brainmaze_eeg.spikes.janca import detect_spikes_janca


def main() -> None:
    print("onset\tchannel")
    for channel in edfio.read_edf(sys.argv[1]).signals:
        if "ECG" in channel.label:
            continue
        rate_hz = channel.sampling_frequency
        for sample in detect_spikes_janca(channel.data, rate_hz):
            print(f"{sample / rate_hz:.6f}\t{channel.label}")


if __name__ == "__main__":
    main()
