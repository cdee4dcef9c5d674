"""The type that every source of live audio provides."""

from collections.abc import Iterator
from dataclasses import dataclass

from pitchprior.core.arrays import Array


@dataclass(frozen=True)
class Stream:
    """Live audio, in blocks of [frames] or [frames, channels]."""

    name: str
    rate: float  # Hz
    blocks: Iterator[Array]  # yields each block as soon as it arrives
    clocked: bool = False  # the source runs in real time, so waiting for it also counts as delay
