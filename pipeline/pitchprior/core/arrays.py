"""The array type of annotations, and small array helpers."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pitchprior.core.files import atomic

Array = NDArray[Any]
FEW_ROWS = 8


def product(rows: Array, matrix: Array) -> Array:
    """rows @ matrix. BLAS repacks a matrix for every product, which a few rows do not repay."""
    return (rows[:, None] @ matrix)[:, 0] if len(rows) <= FEW_ROWS else rows @ matrix


def decibels(power: Array | float) -> Array:
    """Power in dB, with zero mapped to -200 dB."""
    return 10 * np.log10(np.maximum(power, 1e-20))


def block_power(samples: Array, block: int) -> Array:
    """Mean square over whole blocks of the last axis: [..., N] -> [..., N // block]."""
    count = samples.shape[-1] // block
    blocks = samples[..., : count * block].reshape(*samples.shape[:-1], count, block)
    return np.einsum("...i,...i->...", blocks, blocks) / block


def running_max(values: Array, reach: int) -> Array:
    """The maximum over `reach` rows to either side."""
    result = values.copy()
    for step in range(1, reach + 1):
        np.maximum(result[step:], values[:-step], out=result[step:])
        np.maximum(result[:-step], values[step:], out=result[:-step])
    return result


def runs(mask: Array) -> Array:
    """Start and stop index of each run of True, as [runs, 2]."""
    return np.flatnonzero(np.diff(mask, prepend=False, append=False)).reshape(-1, 2)


def write_arrays(path: Path, arrays: Mapping[str, Any]) -> None:
    """Write an uncompressed .npz file, atomically."""
    with atomic(path) as scratch, scratch.open("wb") as file:
        np.savez(file, **arrays)


def read_arrays(path: Path) -> dict[str, Array]:
    """Read an .npz file by name, without unpickling."""
    with np.load(path, allow_pickle=False) as stored:
        return dict(stored)
