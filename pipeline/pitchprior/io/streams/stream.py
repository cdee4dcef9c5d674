"""What every source of live audio gives."""

from collections.abc import Iterator
from dataclasses import dataclass

from pitchprior.core.arrays import Array


@dataclass(frozen=True)
class Stream:
    """Live audio, in blocks of [frames] or [frames, channels]."""

    name: str
    rate: float  # Hz
    blocks: Iterator[Array]  # each as soon as it has come
    clocked: bool = False  # it never pauses, so a wait for it is a delay too
