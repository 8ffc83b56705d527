"""The benchmark's recordings. All are simulated, and each is made once."""

import subprocess
from pathlib import Path

import numpy as np

ELECTRODES = [
    *("Fp1", "Fp2", "F3", "F4", "C3", "C4", "P3", "P4", "O1", "O2"),
    *("F7", "F8", "T3", "T4", "T5", "T6", "Fz", "Cz", "Pz", "A1", "A2"),
]
# The widths of a signal's fields in an EDF header.
FIELDS = (16, 80, 8, 8, 8, 8, 8, 80, 8, 32)
HOUR_S = 3600


def simulated(program: Path, path: Path, scenario: str, seconds: int, seed: int = 1) -> Path:
    if not path.exists():
        flags = ["--out", str(path), "--duration", str(seconds), "--seed", str(seed)]
        subprocess.run([program, "simulate", scenario, *flags], check=True)
    return path


def newborn(program: Path, folder: Path, channels: int, seconds: int) -> Path:
    """An hour from several simulated newborns, named as 10-20 electrodes and repeated."""
    path = folder / f"newborn-{channels}-{seconds}.edf"
    if path.exists():
        return path
    parts = [
        simulated(program, folder / f"hour-{seed}.edf", "newborn", HOUR_S, seed).read_bytes()
        for seed in range(6)
    ]
    hours = [np.frombuffer(part, "<i2", offset=5 * 256).reshape(HOUR_S, 4, -1) for part in parts]
    hour = np.concatenate(hours, axis=1)[:, :channels]

    header = bytearray(parts[0][:256])
    header[184:192] = f"{256 * (channels + 1):<8}".encode()
    header[236:244] = f"{seconds:<8}".encode()
    header[252:256] = f"{channels:<4}".encode()
    header += "".join(f"{name:<16}" for name in ELECTRODES[:channels]).encode()
    for index, width in enumerate(FIELDS[1:], 1):
        header += parts[0][256 + 4 * sum(FIELDS[:index]) :][:width] * channels
    unfinished = path.with_suffix(".part")
    with unfinished.open("wb") as out:
        out.write(header)
        for first in range(0, seconds, HOUR_S):
            out.write(hour[: seconds - first].tobytes())
    return unfinished.rename(path)


def repeated(source: Path, path: Path, times: int) -> Path:
    """A plain EDF whose data records are those of `source`, again and again."""
    if path.exists():
        return path
    content = source.read_bytes()
    header = bytearray(content[: int(content[184:192])])
    header[236:244] = f"{int(header[236:244]) * times:<8}".encode()
    unfinished = path.with_suffix(".part")
    with unfinished.open("wb") as out:
        out.write(header)
        for _ in range(times):
            out.write(content[len(header) :])
    return unfinished.rename(path)
