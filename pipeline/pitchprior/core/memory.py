"""Settings of the allocators, for programs that make and drop many large arrays."""

import ctypes
import gc
from contextlib import suppress

_TRIM_THRESHOLD, _MMAP_THRESHOLD = -1, -3  # glibc's names for mallopt
_LARGEST_KEPT = 32 << 20  # bytes


def keep_freed_memory() -> None:
    """Else glibc returns each array to the system, and faults its pages in again for the next.

    It affects the whole process, so the command calls it and the library does not.
    """
    gc.set_threshold(100_000)  # notes are many, and hold no cycles
    with suppress(AttributeError, OSError, TypeError):  # other systems have no such setting
        mallopt = ctypes.CDLL(None).mallopt
        mallopt(_MMAP_THRESHOLD, _LARGEST_KEPT)
        mallopt(_TRIM_THRESHOLD, 4 * _LARGEST_KEPT)
