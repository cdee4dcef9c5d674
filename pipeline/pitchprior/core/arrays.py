"""The array type used in annotations, small array helpers, and .npz reading and writing."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any
from zipfile import ZipFile

import numpy as np
from numpy.typing import NDArray

from pitchprior.core.files import atomic

Array = NDArray[Any]
FEW_ROWS = 8


def product(rows: Array, matrix: Array) -> Array:
    """Return `rows @ matrix`. A few rows go one by one, to avoid BLAS's repacking of `matrix`."""
    return (rows[:, None] @ matrix)[:, 0] if len(rows) <= FEW_ROWS else rows @ matrix


def decibels(power: Array | float) -> Array:
    """Convert power to dB, with a floor of -200 dB."""
    return 10 * np.log10(np.maximum(power, 1e-20))


def block_power(samples: Array, block: int) -> Array:
    """Return the mean square of each whole block of samples: [..., N] -> [..., N // block]."""
    count = samples.shape[-1] // block
    blocks = samples[..., : count * block].reshape(*samples.shape[:-1], count, block)
    return np.einsum("...i,...i->...", blocks, blocks) / block


def running_max(values: Array, reach: int) -> Array:
    """Return the sliding maximum along the first axis, over `reach` rows to either side."""
    result = values.copy()
    for step in range(1, reach + 1):
        np.maximum(result[step:], values[:-step], out=result[step:])
        np.maximum(result[:-step], values[step:], out=result[:-step])
    return result


def runs(mask: Array) -> Array:
    """Return the start and stop index of each run of True in `mask`, as [runs, 2]."""
    return np.flatnonzero(np.diff(mask, prepend=False, append=False)).reshape(-1, 2)


@contextmanager
def array_writer(path: Path) -> Iterator[Callable[[str, Any], None]]:
    """Write an uncompressed .npz file atomically. Yields a function that adds a named array."""
    with atomic(path) as scratch, ZipFile(scratch, "w") as archive:

        def add(name: str, array: Any) -> None:
            with archive.open(f"{name}.npy", "w", force_zip64=True) as file:
                np.lib.format.write_array(file, np.asarray(array), allow_pickle=False)

        yield add


def write_arrays(path: Path, arrays: Mapping[str, Any]) -> None:
    """Write named arrays to an uncompressed .npz file, atomically."""
    with array_writer(path) as add:
        for name, array in arrays.items():
            add(name, array)


def read_array(path: Path, name: str) -> Array:
    """Read one named array from an .npz file, without unpickling."""
    with np.load(path, allow_pickle=False) as stored:
        return stored[name]


def read_arrays(path: Path) -> dict[str, Array]:
    """Read all the arrays of an .npz file into a dictionary, without unpickling."""
    with np.load(path, allow_pickle=False) as stored:
        return dict(stored)
