"""Prints each figure of docs/performance.md beside its baseline. Run it through benches/run."""

import os
import resource
import statistics
import subprocess
import sys
import time
from collections.abc import Callable
from pathlib import Path

import mne
import numpy as np
import pywt
from first_page import first_page_s
from recordings import HOUR_S, newborn, repeated, simulated

HERE = Path(__file__).parent
PROGRAM = HERE.parent / "target/release/sharpwave"
FOLDER = HERE.parent / "target/benchmark"
SEIZURES = "seizure-autocorr,seizure-spectral,seizure-ridge,seizure-fused,seizure-repeat"


def median_s(work: Callable[[], object], times: int) -> float:
    def once() -> float:
        started = time.perf_counter()
        work()
        return time.perf_counter() - started

    return statistics.median(once() for _ in range(times))


def run(*command: str | Path) -> None:
    subprocess.run(command, check=True, stdout=subprocess.DEVNULL)


def detect_s(path: Path, detectors: str, *flags: str, times: int = 1) -> float:
    return median_s(lambda: run(PROGRAM, "detect", path, "--detector", detectors, *flags), times)


def timed(name: str, *command: str | Path) -> dict[str, float]:
    """A process's elapsed seconds, and its user and system seconds as `NAME-processor`."""

    def processor_s() -> float:
        usage = resource.getrusage(resource.RUSAGE_CHILDREN)
        return usage.ru_utime + usage.ru_stime

    before_s = processor_s()
    elapsed_s = median_s(lambda: run(*command), 1)
    return {name: elapsed_s, f"{name}-processor": processor_s() - before_s}


def timed_detect(name: str, path: Path, detectors: str, *flags: str) -> dict[str, float]:
    return timed(name, PROGRAM, "detect", path, "--detector", detectors, *flags)


def peak_mb(*arguments: str) -> float:
    command = ["time", "-f", "%M", str(PROGRAM), *arguments]
    ended = subprocess.run(command, check=True, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE)
    return int(ended.stderr.split()[-1]) / 1024


def inner_figures(tests: str) -> dict[str, float]:
    """What only the crate itself can time. Each comes as a line: `figure NAME VALUE`."""
    command = f"cargo test --quiet --locked --release --lib {tests} -- --ignored --nocapture"
    printed = subprocess.check_output(
        [*command.split(), "--test-threads=1"],
        env={**os.environ, "SHARPWAVE_BENCHMARK": str(FOLDER)},
        text=True,
    )
    lines = (line.partition("figure ")[2].split() for line in printed.splitlines())
    return {words[0]: float(words[1]) for words in lines if words}


def fastest(one_round: Callable[[], dict[str, float]]) -> dict[str, float]:
    """Each figure's least of five rounds. In a round, Sharpwave and its baseline take turns."""
    rounds = [one_round() for _ in range(5)]
    return {name: min(figures[name] for figures in rounds) for name in rounds[0]}


def row(work: str, ours: str, baseline: str, outcome: str, target: str) -> None:
    print(f"| {work} | {ours} | {baseline} | {outcome} | {target} |", flush=True)


def shown(seconds: float) -> str:
    return f"{seconds:.3g} s" if seconds >= 0.1 else f"{1e3 * seconds:.3g} ms"


def against(work: str, ours_s: float, name: str, theirs_s: float, times: int) -> None:
    target = f"{times} times" if times > 1 else "Faster"
    outcome = f"{theirs_s / ours_s:.1f} times faster"
    row(work, shown(ours_s), f"{shown(theirs_s)}, {name}", outcome, target)


def both_times(taken: dict[str, float], name: str) -> str:
    return f"{shown(taken[name])} ({shown(taken[f'{name}-processor'])})"


def process_against(work: str, taken: dict[str, float], ours: str, theirs: str, times: int) -> None:
    elapsed, processor = (taken[theirs + end] / taken[ours + end] for end in ("", "-processor"))
    outcome = f"{elapsed:.1f} ({processor:.1f}) times faster"
    baseline = f"{both_times(taken, theirs)}, {theirs}"
    row(work, both_times(taken, ours), baseline, outcome, f"{times} times")


def simulated_study(name: str, flags: str) -> Path:
    folder = FOLDER / name
    run(PROGRAM, "simulate", "study", "--out", folder, *flags.split())
    return folder


def study_rows(detectors: str) -> None:
    week = simulated_study("week", f"--subjects 1 --duration {168 * HOUR_S}")
    flock = simulated_study("flock", f"--subjects 7 --duration {8 * HOUR_S} --rate 1024")
    study = ["study", str(flock), "--detector", detectors, "--force", "--out", f"{flock}-results"]

    def one_round() -> dict[str, float]:
        return {
            "open": median_s(lambda: run(PROGRAM, "info", week / "sub-01", "--join"), 3),
            "study": median_s(lambda: run(PROGRAM, *study), 1),
            "detect": sum(detect_s(own, detectors, "--join") for own in flock.glob("sub-*")),
        }

    taken = fastest(one_round)
    row("Opening 168 hourly files", shown(taken["open"]), "", "", "1 s")
    baseline = f"{shown(taken['detect'])}, `detect` on each subject"
    outcome = f"{taken['study'] / taken['detect']:.2f} times as long"
    row("A study of 14 subjects × 8 h", shown(taken["study"]), baseline, outcome, "1.2 times")
    row("Peak memory, that study", f"{peak_mb(*study):.0f} MB", "", "", "400 MB")


def main() -> None:
    FOLDER.mkdir(exist_ok=True)
    sheep, long_sheep = (
        simulated(PROGRAM, FOLDER / f"sheep-{hours}.edf", "fetal-sheep", hours * HOUR_S)
        for hours in (8, 80)
    )
    day = newborn(PROGRAM, FOLDER, 19, 24 * HOUR_S)
    newborn(PROGRAM, FOLDER, 21, 600)
    days = newborn(PROGRAM, FOLDER, 21, 72 * HOUR_S)
    scalp = simulated(PROGRAM, FOLDER / "scalp-4.edf", "scalp", 4 * HOUR_S)
    scalp_day = repeated(scalp, FOLDER / "scalp-24.edf", 6)
    os.sync()
    both = "stft-spike,gamma-fft"
    page = np.random.default_rng(1).normal(size=10 * 1024)
    scales = 0.25 * 1024 / 64 ** ((np.arange(48) + 0.5) / 48)

    def read_a_page() -> object:
        return mne.io.read_raw_edf(days, verbose="error").get_data(stop=2560)

    def one_round() -> dict[str, float]:
        return {
            **timed_detect("detect", sheep, both),
            **timed("SciPy", sys.executable, HERE / "plain.py", sheep),
            **timed_detect("detect-80h", long_sheep, both),
            **timed_detect("morphology", scalp, "morphology"),
            **timed_detect("discharge", scalp, "discharge"),
            **timed("Janca", sys.executable, HERE / "janca.py", scalp),
            **inner_figures("benchmark::decoding"),
            **inner_figures("benchmark::pages"),
            "pywt": min(
                median_s(lambda: pywt.cwt(page, scales, "mexh", method="conv"), 9),
                median_s(lambda: pywt.cwt(page, scales, "mexh", method="fft"), 9),
            ),
            "mne": median_s(read_a_page, 9),
        }

    taken = fastest(one_round) | inner_figures("app::tests::benchmark")

    print("| Work | Sharpwave | Baseline | Outcome | Target |\n|---|---|---|---|---|")
    process_against("`stft-spike,gamma-fft`, 8 h", taken, "detect", "SciPy", 20)
    growth = f"{taken['detect-80h'] / taken['detect']:.1f} times as long"
    row("The same on 80 h", both_times(taken, "detect-80h"), "8 h", growth, "10 times")
    for detector in ("morphology", "discharge"):
        process_against(f"`{detector}`, 4 h × 19 electrodes", taken, detector, "Janca", 8)
    against("Decoding 8 h of EDF", taken["decode"], "`edf-reader`", taken["edf-reader"], 3)
    against("Scalogram of a page", taken["scalogram"], "PyWavelets", taken["pywt"], 10)

    taken |= timed_detect("all", sheep, "all")
    taken |= timed_detect("seizures", day, SEIZURES, "--montage", "double-banana")
    for work, hours, name, target in (
        ("Every untrained detector, 8 h", 8, "all", "1,000"),
        ("All that the newborn profile shows, 24 h × 18 channels", 24, "newborn", "2,000"),
        ("Every untrained seizure detector, 24 h × 18 channels", 24, "seizures", "300"),
    ):
        pace = f"{hours * HOUR_S / taken[name]:,.0f} times real time"
        row(work, both_times(taken, name), f"{hours} h", pace, f"{target} times")

    for profile, path in (("scalp", scalp_day), ("newborn", day)):
        start_s = statistics.median(first_page_s(PROGRAM, path) for _ in range(5))
        row(f"From the start to the first page, {profile}, 24 h", shown(start_s), "", "", "1 s")
    first_s, short_s = taken["first-page-72h"], taken["first-page-10min"]
    against("Opening 72 h to its first page", first_s, "MNE", taken["mne"], 1)
    row("The same for 10 minutes", shown(short_s), shown(first_s) + " for 72 h", "", "The same")
    for work, name, target in (
        ("A frame while paging, 99th percentile", "frame", "8 ms"),
        ("A frame of an edit, 99th percentile", "edit", "8 ms"),
        ("A frame of a drag, 99th percentile", "drag", "8 ms"),
        ("A frame of a threshold change, 99th percentile", "threshold", "8 ms"),
        ("From a threshold change to its new events", "threshold-shown", ""),
        ("A new page's three pictures", "pictures", "50 ms"),
    ):
        row(work, shown(taken[name]), "", "", target)

    detect_mb = peak_mb("detect", str(long_sheep), "--detector", both)
    row("Peak memory, `detect` on 80 h", f"{detect_mb:.0f} MB", "", "", "300 MB")
    window_mb = int(subprocess.check_output([HERE / "window-memory", days]).split()[-1]) / 1024
    row("Peak memory, the window on 72 h × 21 channels", f"{window_mb:.0f} MB", "", "", "600 MB")
    study_rows(both)


if __name__ == "__main__":
    main()
