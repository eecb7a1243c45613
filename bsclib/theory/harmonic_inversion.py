"""Write a signal as a sum of cosines."""

import numpy as np

from bsclib.arguments import Array


def signal_frequencies(signal: Array, spacing: float, floor: float = 1e-3) -> tuple[Array, Array]:
    """The frequencies and amplitudes of the cosines in an evenly sampled real signal.

    Those weaker than `floor` times the strongest are left out. This is the matrix-pencil method,
    which resolves far better than 2π/duration, the limit of a Fourier transform.
    """
    windows = np.lib.stride_tricks.sliding_window_view(signal, len(signal) // 2)
    _, sizes, rows = np.linalg.svd(windows, full_matrices=False)
    basis = rows[:-1][sizes[:-1] > 1e-9 * sizes[0]].T
    turns = np.linalg.eigvals(np.linalg.lstsq(basis[:-1], basis[1:])[0]) + 0j
    turns = turns[np.abs(np.log(np.abs(turns) + 1e-300)) * len(signal) < 10]  # the rest is noise
    powers = turns ** np.arange(len(signal))[:, None]
    amplitudes = 2 * np.abs(np.linalg.lstsq(powers, signal + 0j)[0])
    frequencies = np.angle(turns) / spacing
    moving = frequencies > 0.5 / (spacing * len(signal))
    kept = np.flatnonzero(moving & (amplitudes >= floor * amplitudes[moving].max(initial=0)))
    kept = kept[np.argsort(frequencies[kept])]
    return frequencies[kept], amplitudes[kept]
