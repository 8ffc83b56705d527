"""Times the real window from its start until the first page's traces and marks are on the screen."""

import os
import subprocess
import tempfile
import time
import zlib
from pathlib import Path

import numpy as np

WIDTH, HEIGHT = 1440, 900
# A part of the screen that is inside the traces pane in every profile, as rows and columns.
TRACES = np.s_[200:380, 200:900]
POLL_S = 0.01
WATCH_S = 5.0


def watch(screen_file: Path, command: list[str | Path], environment: dict[str, str]) -> float:
    """The time after which that part of the screen no longer changes."""
    offset = screen_file.stat().st_size - 4 * WIDTH * HEIGHT
    screen = np.memmap(screen_file, np.uint32, "r", offset, (HEIGHT, WIDTH))
    started = time.perf_counter()
    last_change_s, last_sum = 0.0, 0
    with subprocess.Popen(command, env=environment) as window:
        while (elapsed_s := time.perf_counter() - started) < WATCH_S:
            checksum = zlib.crc32(screen[TRACES].tobytes())
            if checksum != last_sum:
                last_change_s, last_sum = elapsed_s, checksum
            time.sleep(POLL_S)
        colours = len(np.unique(screen[TRACES]))
        window.kill()
    if colours < 20:
        raise RuntimeError("the window drew no traces")
    return last_change_s


def first_page_s(program: Path, recording: Path) -> float:
    with tempfile.TemporaryDirectory() as folder:
        size = f"{WIDTH}x{HEIGHT}x24"
        flags = ["-displayfd", "1", "-screen", "0", size, "-fbdir", folder, "-nolisten", "tcp"]
        with subprocess.Popen(["Xvfb", *flags], stdout=subprocess.PIPE, text=True) as display:
            try:
                assert display.stdout is not None
                environment = {
                    **os.environ,
                    "DISPLAY": f":{display.stdout.readline().strip()}",
                    "XDG_DATA_HOME": folder,
                    "WINIT_X11_SCALE_FACTOR": "1",
                }
                environment.pop("WAYLAND_DISPLAY", None)
                link = Path(folder) / recording.name
                link.symlink_to(recording.resolve())
                command: list[str | Path] = [program, "--rater", "benchmark", link]
                return watch(Path(folder) / "Xvfb_screen0", command, environment)
            finally:
                display.terminate()
