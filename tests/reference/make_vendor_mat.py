"""Writes the MATLAB files in mat/ that follow the exports of LabChart, Biopac and others."""

from pathlib import Path

import numpy as np
from scipy.io import savemat

FOLDER = Path(__file__).parent / "mat"
NOON = 739_312.5  # MATLAB's number for 2024-03-01 12:00


def cells(*items):
    array = np.empty((1, len(items)), dtype=object)
    for index, item in enumerate(items):
        array[0, index] = item
    return array


labchart = {
    "data": np.array([[1, 2, 3, 4, 5, 6, 7, 8]], dtype=np.int16),
    "datastart": [[1.0, 7], [5, -1]],
    "dataend": [[4.0, 8], [6, -1]],
    "samplerate": [[2.0, 2], [1, 0]],
    "scaleunits": [[0.5, 2], [10, 0]],
    "scaleoffset": [[1.0, 0], [0, 0]],
    "tickrate": [[2.0], [2]],
    "titles": ["EEG", "BP "],
    "unittext": ["mV  ", "mmHg", "uV  "],
    "unittextmap": [[1.0, 3], [2, -1]],
    "blocktimes": [[NOON, NOON + 60 / 86_400]],
    "com": [[-1.0, 1, 1, 1, 1], [1, 2, 1, 1, 2]],
    "comtext": ["start    ", "occlusion"],
}
savemat(FOLDER / "labchart.mat", labchart)

biopac = {"data": np.ones((20, 2)), "isi": 5.0, "isi_units": "ms", "start_sample": 0.0}
savemat(FOLDER / "biopac.mat", biopac | {"labels": ["EEG", "ECG"], "units": ["mV   ", "Volts"]})

kinds = ["Boundary", -99.0, "-99", "BAD boundary", "New Segment", "spike"]
durations = [0.0, 10.0, 0.0, 0.0, 1.0, 0.0]
rows = [(kind, 10.5 + 10 * index, durations[index]) for index, kind in enumerate(kinds)]
events = np.array(rows, dtype=[("type", object), ("latency", object), ("duration", object)])
eeglab = {"data": np.ones((1, 80)), "srate": 10.0, "pnts": 80.0, "nbchan": 1.0, "event": events}
savemat(FOLDER / "boundaries.set", {"EEG": eeglab}, appendmat=False)

trials = {"trial": cells(np.ones((1, 10)), np.ones((1, 10))), "label": cells("C3"), "fsample": 5.0}
savemat(FOLDER / "resampled.mat", {"data": trials | {"sampleinfo": [[1.0, 40], [41, 80]]}})
