"""A list that is too large to hold, such as the notes of 20 hours of music."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, TypeVar

T = TypeVar("T")


@dataclass(frozen=True, eq=False)
class OnDemand(Sequence[T]):
    """Item i is `read(keys[i])`, and is read each time that it is asked for."""

    keys: Sequence[Any]
    read: Callable[[Any], T]

    def __len__(self) -> int:
        return len(self.keys)

    def __getitem__(self, index: Any) -> T:  # type: ignore[override]
        return self.read(self.keys[index])
