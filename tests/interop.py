"""Checks that MNE and pyedflib read what `sharpwave convert` writes.

Usage: interop.py SHARPWAVE. With SHARPWAVE_CORPUS set, its recordings are converted too.
"""

import json
import os
import subprocess
import sys
import tempfile
from datetime import datetime
from pathlib import Path

import mne
import numpy as np
import pyedflib

SHARPWAVE = Path(sys.argv[1]).resolve()
WEEK_S = 7 * 86_400


def sharpwave(*arguments):
    command = [SHARPWAVE, *map(str, arguments)]
    done = subprocess.run(command, check=False, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout


def events(path, count, length_s):
    onsets = np.round(np.linspace(0, length_s - 1, count), 4)
    labels = [f"spike {index}" for index in range(count)]
    rows = [f"{onset}\t0.05\t{label}\tC3\n" for onset, label in zip(onsets, labels, strict=True)]
    path.write_text("onset\tduration\ttrial_type\tchannel\n" + "".join(rows))
    return onsets, labels


def assert_same_events(read, onsets, labels):
    np.testing.assert_allclose(read[0], onsets, atol=1e-6)
    np.testing.assert_allclose(read[1], 0.05, atol=1e-6)
    assert [str(label).removesuffix("@@C3") for label in read[2]] == labels


def parts(annotations):
    return annotations.onset, annotations.duration, annotations.description


def recording_with_5000_events(folder, length_s, rate_hz, ending):
    samples = 50 * np.sin(np.arange(length_s * rate_hz) / 7)
    header = {"label": "C3", "dimension": "uV", "sample_frequency": rate_hz}
    header |= {"physical_min": -100, "physical_max": 100}
    header |= {"digital_min": -32768, "digital_max": 32767}
    source, out = folder / "source.edf", folder / f"{length_s}.{ending}"
    with pyedflib.EdfWriter(str(source), 1, pyedflib.FILETYPE_EDFPLUS) as writer:
        writer.setSignalHeader(0, header)
        writer.setPatientName("Name")
        writer.setStartdatetime(datetime(2024, 3, 1, 10, 0, 0))
        writer.writeSamples([samples])
    onsets, labels = events(folder / "events.tsv", 5000, length_s)
    sharpwave("convert", source, out, "--annotations", folder / "events.tsv")

    with pyedflib.EdfReader(str(out)) as reader, pyedflib.EdfReader(str(source)) as original:
        np.testing.assert_array_equal(reader.readSignal(0), original.readSignal(0))
        assert reader.getHeader() == original.getHeader()
        assert_same_events(reader.readAnnotations(), onsets, labels)
    raw = mne.io.read_raw(out)
    np.testing.assert_allclose(raw.get_data()[0] * 1e6, samples, atol=0.01)
    assert_same_events(parts(raw.annotations), onsets, labels)
    assert set(raw.annotations.ch_names) == {("C3",)}


def events_alone(folder):
    onsets, labels = events(folder / "events.tsv", 5000, WEEK_S)
    for name in ["alone.txt", "alone.edf"]:
        sharpwave("convert", folder / "events.tsv", folder / name)
        assert_same_events(parts(mne.read_annotations(folder / name)), onsets, labels)
    with pyedflib.EdfReader(str(folder / "alone.edf")) as reader:
        assert_same_events(reader.readAnnotations(), onsets, labels)

    (folder / "odd.csv").write_text('onset,label\n1,"é, #1"\n2,b\n', encoding="utf-8")
    sharpwave("convert", folder / "odd.csv", folder / "odd.txt")
    assert list(mne.read_annotations(folder / "odd.txt").onset) == [1, 2]


def public_recordings(folder, corpus):
    files = json.loads((corpus / "expected.json").read_text(encoding="utf-8"))["files"]
    checked = 0
    for name, expected in files.items():
        channels = expected.get("channels", [])
        if not channels or not channels[0]["n"] or expected.get("gaps") or "equals_max" in name:
            continue
        out = folder / f"{Path(name).name}.edf"
        sharpwave("convert", corpus / name, out, "--rate", 100, "--unit", "uV", "--anonymise")
        info = json.loads(sharpwave("info", out, "--json", "--stats"))
        with pyedflib.EdfReader(str(out)) as reader:
            for index, channel in enumerate(info["channels"]):
                signal = reader.readSignal(index)
                np.testing.assert_allclose(signal.std(), channel["std"], 1e-6, 1e-9, err_msg=name)
            assert len(reader.readAnnotations()[0]) == len(info["annotations"]), name
        assert len(mne.io.read_raw_edf(out).ch_names) == len(info["channels"]), name
        checked += 1
    assert checked >= 35, checked


mne.set_log_level("ERROR")
with tempfile.TemporaryDirectory() as scratch:
    recording_with_5000_events(Path(scratch), 10, 256, "edf")
    recording_with_5000_events(Path(scratch), 20, 256, "bdf")
    recording_with_5000_events(Path(scratch), WEEK_S, 8, "edf")
    events_alone(Path(scratch))
    formats = Path(os.environ.get("SHARPWAVE_CORPUS", scratch)) / "formats"
    if formats.is_dir():
        public_recordings(Path(scratch), formats)
print("MNE and pyedflib read every export.")
