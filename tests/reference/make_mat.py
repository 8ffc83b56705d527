"""Writes the small MATLAB files in mat/, with SciPy and hdf5storage as independent writers.

Every recording in them has channel c's sample i equal to 100 c + i.
"""

from pathlib import Path

import hdf5storage
import numpy as np
from scipy.io import savemat

FOLDER = Path(__file__).parent / "mat"
DATA = 100.0 * np.arange(3)[:, None] + np.arange(40)
LABELS = ["C3", "Cz", "Pözö"]


def cells(values):
    array = np.empty((1, len(values)), object)
    for index, value in enumerate(values):
        array[0, index] = value
    return array


def structs(**fields):
    count = len(next(iter(fields.values())))
    array = np.empty((1, count), [(name, object) for name in fields])
    for name, values in fields.items():
        for index, value in enumerate(values):
            array[name][0, index] = value
    return array


def eeglab(data):
    return {
        "data": data,
        "srate": 10.0,
        "nbchan": 3.0,
        "pnts": 40.0,
        "trials": 1.0,
        "chanlocs": structs(labels=LABELS),
        "event": structs(
            type=["stim", "boundary", 7.0], latency=[6.0, 20.5, 31.0], duration=[2.0, 50.0, np.nan]
        ),
    }


def v5(name, variables, **options):
    savemat(FOLDER / name, variables, appendmat=False, **options)


def v73(name, variables):
    (FOLDER / name).unlink(missing_ok=True)
    hdf5storage.savemat(str(FOLDER / name), variables, appendmat=False, store_python_metadata=False)


v5("v4.mat", {"val": DATA.astype(np.int16), "Fs": 10.0, "unit": "mV"}, format="4")
v5("columns.mat", {"x": DATA.T.astype(np.float32), "t": np.arange(40) / 10, "labels": cells(LABELS)})
v5("two.mat", {"raw": DATA, "s": {"clean": DATA[:, :9]}}, do_compression=True)
v5("settings.mat", {"gain": 2.0, "name": "none", "z": 1j * DATA, "mask": DATA > 5})
v5("inline.set", {"EEG": eeglab(DATA.astype(np.float32))}, do_compression=True)
v5("external.set", eeglab("old name.fdt"))
v73("hdf5.set", {"EEG": eeglab(DATA.astype(np.float32))})
v73("hdf5.mat", {"data": DATA, "fs": 10.0})
trials = {
    "label": cells(LABELS),
    "trial": cells([DATA[:, :20], DATA[:, 20:]]),
    "time": cells([np.arange(20) / 10] * 2),
    "sampleinfo": np.array([[11.0, 30.0], [81.0, 100.0]]),
    "hdr": {"label": cells(LABELS[::-1]), "chanunit": cells(["V", "mV", "uV"])},
}
v5("fieldtrip.mat", {"data": trials})
waveform = {"interval": 0.1, "scale": 0.5, "offset": 1.0, "units": " mV"}
v5(
    "spike2.mat",
    {
        "a": {"title": "Counts", "start": 2.0, "values": DATA[:1].T.astype(np.int16), **waveform},
        "b": {"title": "Scaled", "start": 3.0, "values": DATA[1:2, :10].T, **waveform},
        "c": {"title": "Notes", "resolution": 1e-6, "times": [2.5, 4.0], "text": ["on ", "off"]},
    },
)
