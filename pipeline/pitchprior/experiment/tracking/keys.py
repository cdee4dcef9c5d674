"""Keys that MLflow takes, from whatever a user has called an option."""

import re
from collections.abc import Iterable, Iterator
from itertools import chain, count
from typing import TypeVar

T = TypeVar("T")
_LONGEST = 240  # MLflow's limit is 250


def accepted(items: Iterable[tuple[str, T]]) -> Iterator[tuple[str, T]]:
    """With `_` for each character that MLflow refuses, so that C#4 is C_4. No two become one."""
    taken = set()
    for key, value in items:
        plain = re.sub(r"[^\w. -]|^\.|^$", "_", key)[:_LONGEST]
        candidates = chain([plain], (f"{plain} {number}" for number in count(2)))
        taken.add(free := next(each for each in candidates if each not in taken))
        yield free, value
