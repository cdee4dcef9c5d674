"""Many inputs to files in one folder, so that one failure costs no other result."""

from collections import Counter, deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import Future
from contextlib import contextmanager
from pathlib import Path

import soundfile
from threadpoolctl import threadpool_limits

from pitchprior.core.console import print_error, warn
from pitchprior.core.errors import PitchpriorError
from pitchprior.core.threads import started, thread_count

Writing = Callable[[], str]  # writes one input's results, and returns what to print
Work = Callable[[], Writing]  # runs in a thread
_AT_ONCE = 2  # inputs; one keeps the cores busy during the other's serial steps


def process_all(paths: Iterable[Path], prepare: Callable[[Path, str], Work]) -> bool:
    """Work through `paths`, and print each outcome. Returns whether none failed.

    Args:
        paths: one that is given twice is taken once.
        prepare: from a path and the stem of its results to its work.
    """
    paths = list(dict.fromkeys(paths))
    waiting: deque[tuple[Path, Future[Writing]]] = deque()
    written = 0

    def write_oldest() -> None:
        nonlocal written
        path, work = waiting.popleft()
        with _reported(path):
            write = work.result()
            print(f"{path}: {write()}", flush=True)
            written += 1

    with threadpool_limits(1, "blas"):
        for path, stem in zip(paths, _output_stems(paths)):
            with _reported(path):
                waiting.append((path, started(prepare(path, stem))))
            if len(waiting) >= min(_AT_ONCE, thread_count()):
                write_oldest()
        while waiting:
            write_oldest()
    some_failed = written < len(paths)
    if some_failed and len(paths) > 1:
        print_error(f"{len(paths) - written} of {len(paths)} files failed.")
    return not some_failed


@contextmanager
def _reported(path: Path) -> Iterator[None]:
    try:
        yield
    except PitchpriorError as error:
        print_error(error)
    except soundfile.LibsndfileError as error:
        print_error(f"{path}: its audio cannot be written ({error}). Check the free space.")
    except OSError as error:
        print_error(f"{error.filename or path}: {error.strerror}. Check its name and its folder.")


def _output_stems(paths: Sequence[Path]) -> list[str]:
    """Each input's stem. A later one with the same stem, in any case, gets a number."""
    plain = Counter(path.stem.casefold() for path in paths)
    stems, taken = [], set()
    for path in paths:
        stem, number = path.stem, 1
        while stem.casefold() in taken or (number > 1 and stem.casefold() in plain):
            number += 1
            stem = f"{path.stem}-{number}"
        if number > 1:
            warn(f"{path}: another input has the same stem, so its results are named {stem}.")
        taken.add(stem.casefold())
        stems.append(stem)
    return stems
