"""Prints the potentials of one dipole in MNE's three-shell sphere, for src/simulate/scalp/head.rs."""

import mne
import numpy as np

RADIUS = 0.09
electrodes = np.array([[0, 0, 1], [0.6, 0, 0.8], [0, 0.8, 0.6], [-0.8, 0, 0.6], [0, -1, 0]])
names = [f"E{number}" for number in range(len(electrodes))]
info = mne.create_info(names, 256.0, "eeg")
places = dict(zip(names, RADIUS * electrodes))
info.set_montage(mne.channels.make_dig_montage(places, coord_frame="head"))
sphere = mne.make_sphere_model(
    (0, 0, 0), RADIUS, relative_radii=(0.87, 0.92, 1.0), sigmas=(0.33, 0.33 / 80, 0.33)
)
dipole = mne.Dipole([0.0], RADIUS * np.array([[0.1, 0.2, 0.7]]), [1.0], [[0.6, 0.0, 0.8]], [1.0])
forward, _ = mne.make_forward_dipole(dipole, sphere, info)
potentials = forward["sol"]["data"][:, 0]
print([round(float(value), 3) for value in potentials / potentials[0]])
