"""Prints the figures that src/analysis/measures/tests.rs compares with. It needs SciPy."""

import numpy as np
from scipy.signal import welch

RATE_HZ = 1024
t = np.arange(300 * RATE_HZ) / RATE_HZ
chirp = 20 * np.sin(2 * np.pi * (0.2 * t + 0.05 * t * t))
signal = 500 + chirp + 30 * np.sin(2 * np.pi * 3.9 * t) + 15 * np.sin(2 * np.pi * 50 * t)
hz, density = welch(signal, RATE_HZ, window="hann", nperseg=4 * RATE_HZ)
power = density * hz[1]

bands = [(0.5, 4), (4, 8), (8, 13), (13, 30)]
print(", ".join(f"{power[(hz >= low) & (hz < high)].sum():.3f}" for low, high in bands))
segments = np.lib.stride_tricks.sliding_window_view(signal, 4 * RATE_HZ)[:: 2 * RATE_HZ]
print(f"{np.sqrt(segments.var(axis=1).mean()):.3f}")
inside = (hz >= 0.5) & (hz < 30)
below = np.cumsum(power[inside])
print(f"{np.interp(0.9 * below[-1], below, hz[inside] + hz[1] / 2):.3f}")
