"""A lazy sequence, for data too large for memory, such as the notes of 20 hours of music."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, TypeVar

T = TypeVar("T")


@dataclass(frozen=True, eq=False)
class OnDemand(Sequence[T]):
    """A sequence whose item i is `read(keys[i])`. Nothing is cached."""

    keys: Sequence[Any]
    read: Callable[[Any], T]

    def __len__(self) -> int:
        return len(self.keys)

    def __getitem__(self, index: Any) -> T:  # type: ignore[override]
        return self.read(self.keys[index])
