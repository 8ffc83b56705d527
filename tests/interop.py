"""Checks that MNE and pyedflib read what `sharpwave convert` writes, and that it reads MNE's files.

Usage: interop.py SHARPWAVE. With SHARPWAVE_CORPUS set, its recordings are converted too.
"""

import json
import os
import subprocess
import sys
import tempfile
from datetime import UTC, datetime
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


def annotations_in(path):
    found = json.loads(sharpwave("info", path, "--json"))["annotations"]
    return [(round(one["onset_s"], 4), one["label"], one["channel"]) for one in found]


def onsets_in(table):
    return [float(row.split("\t")[0]) for row in table.read_text().splitlines()[1:]]


def paused_brainvision(folder):
    """Forty seconds of samples, with a pause of 10 s after 20 s and a pulse at 35 s among them."""
    samples = np.zeros((4000, 2), dtype="<f4")
    samples[3500] = 100
    samples.tofile(folder / "paused.eeg")
    (folder / "paused.vhdr").write_text(
        "Brain Vision Data Exchange Header File Version 1.0\n[Common Infos]\nDataFile=paused.eeg\n"
        "MarkerFile=paused.vmrk\nDataFormat=BINARY\nDataOrientation=MULTIPLEXED\n"
        "NumberOfChannels=2\nSamplingInterval=10000\n[Binary Infos]\nBinaryFormat=IEEE_FLOAT_32\n"
        "[Channel Infos]\nCh1=C3,,1,uV\nCh2=C4,,1,uV\n"
    )
    (folder / "paused.vmrk").write_text(
        "Brain Vision Data Exchange Marker File, Version 1.0\n[Marker Infos]\n"
        "Mk1=New Segment,,1,1,0,20240301100000600000\n"
        "Mk2=New Segment,,2001,1,0,20240301100030600000\n"
    )
    return folder / "paused.vhdr"


def assert_on_the_pulse(raw):
    (pulse,) = [one for one in raw.annotations if one["description"] == "pulse"]
    sample = round((pulse["onset"] - raw.first_time) * raw.info["sfreq"])
    assert (sample, pulse["ch_names"]) == (raw.get_data()[0].argmax(), ("C3", "C4"))


def round_trips_through_mne(folder):
    paused, table = paused_brainvision(folder), folder / "pulse.csv"
    table.write_text('Start,Duration,Label,Channel\n45,0.5,pulse,"C3,C4"\n')
    # The EDF copy has gaps too, and MNE reads its start without the fraction of a second.
    sharpwave("convert", paused, folder / "paused.edf")
    for recording in [paused, folder / "paused.edf"]:
        sharpwave("convert", table, folder / "pulse.txt", "--recording", recording, "--force")
        raw = mne.io.read_raw(recording)
        raw.set_annotations(mne.read_annotations(folder / "pulse.txt"))
        assert_on_the_pulse(raw)
        for name in ["back.txt", "back.csv", "back-annot.fif"]:
            raw.annotations.save(folder / name, overwrite=True)
            sharpwave("convert", folder / name, folder / "b.tsv", "--recording", recording)
            assert onsets_in(folder / "b.tsv") == [45], (recording, name)

    sharpwave("convert", paused, folder / "closed.edf", "--annotations", table, "--gaps", "close")
    assert_on_the_pulse(mne.io.read_raw(folder / "closed.edf"))
    pyedflib.EdfReader(str(folder / "closed.edf")).close()


def fif_from_mne(folder):
    names = ["C3", "a name of more than fifteen letters"]
    samples = np.random.default_rng(1).normal(0, 20e-6, (2, 300_000))
    raw = mne.io.RawArray(samples, mne.create_info(names, 1000, ["eeg", "ecg"]))
    raw.set_meas_date(datetime(2024, 3, 1, 10, tzinfo=UTC))
    raw.set_annotations(mne.Annotations([12, 290], 1, ["a:b", "late"], ch_names=[names, []]))
    raw.crop(10)
    for name, precision in [("a_raw.fif", "single"), ("b_raw.fif.gz", "double")]:
        raw.save(folder / name, fmt=precision)
        info = json.loads(sharpwave("info", folder / name, "--json", "--stats"))
        read = [(one["label"], one["type"]) for one in info["channels"]]
        assert (info["start"], read) == ("2024-03-01T10:00:10", [("C3", "eeg"), (names[1], "ecg")])
        np.testing.assert_allclose(info["channels"][0]["std"], raw.get_data()[0].std() * 1e6, 1e-6)
        assert annotations_in(folder / name) == [(2, "a:b", ",".join(names)), (280, "late", None)]

    (folder / "split").mkdir()
    assert len(raw.save(folder / "split" / "c_raw.fif", split_size="2MB")) > 1
    info = json.loads(sharpwave("info", folder / "split", "--join", "--json"))
    assert (info["duration_s"], info["gaps"], len(info["annotations"])) == (290, [], 2)


def every_year(folder):
    header = paused_brainvision(folder)
    for year in [1899, 1920, 1984, 1985, 2000, 2084, 2085, 2200]:
        marker = f"[Marker Infos]\nMk1=New Segment,,1,1,0,{year}0605100000000000\n"
        header.with_suffix(".vmrk").write_text(marker)
        sharpwave("convert", header, folder / f"{year}.edf")
        with pyedflib.EdfReader(str(folder / f"{year}.edf")) as reader:
            assert reader.getStartdatetime().year == (year if 1985 <= year <= 2084 else 1985)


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
            # An annotation on several channels is stored once for each of them.
            stored = sum(len((one["channel"] or "").split(",")) for one in info["annotations"])
            assert len(reader.readAnnotations()[0]) == stored, name
        assert len(mne.io.read_raw_edf(out).ch_names) == len(info["channels"]), name
        checked += 1
    assert checked >= 35, checked


mne.set_log_level("ERROR")
with tempfile.TemporaryDirectory() as scratch:
    recording_with_5000_events(Path(scratch), 10, 256, "edf")
    recording_with_5000_events(Path(scratch), 20, 256, "bdf")
    recording_with_5000_events(Path(scratch), WEEK_S, 8, "edf")
    events_alone(Path(scratch))
    round_trips_through_mne(Path(scratch))
    fif_from_mne(Path(scratch))
    every_year(Path(scratch))
    formats = Path(os.environ.get("SHARPWAVE_CORPUS", scratch)) / "formats"
    if formats.is_dir():
        public_recordings(Path(scratch), formats)
print("MNE and pyedflib read every export.")
