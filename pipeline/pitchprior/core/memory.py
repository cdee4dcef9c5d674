"""Allocator settings for programs that create and free many large arrays."""

import ctypes
import gc
from contextlib import suppress

_TRIM_THRESHOLD, _MMAP_THRESHOLD = -1, -3  # glibc's names for mallopt
_LARGEST_KEPT = 32 << 20  # bytes


def keep_freed_memory() -> None:
    """Make glibc keep freed memory for reuse, which avoids page faults for each new array.

    This affects the whole process, so the commands call it and the library does not.
    """
    gc.set_threshold(100_000)  # collect rarely: the many notes form no reference cycles
    with suppress(AttributeError, OSError, TypeError):  # other systems have no such setting
        mallopt = ctypes.CDLL(None).mallopt
        mallopt(_MMAP_THRESHOLD, _LARGEST_KEPT)
        mallopt(_TRIM_THRESHOLD, 4 * _LARGEST_KEPT)
