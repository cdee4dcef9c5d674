"""Finding and processing a batch of input files. A file that fails does not stop the others."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import Future
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TypeVar

import soundfile
from threadpoolctl import threadpool_limits

from pitchprior.core.console import print_error, warn
from pitchprior.core.errors import PitchpriorError
from pitchprior.core.threads import started, thread_count
from pitchprior.io.audio import audio_files

R = TypeVar("R")
Steps = tuple[Callable[[], R], Callable[[R], str]]  # analyse an input; write its results
SOFTWARE = "pitchprior"  # marks the header of each WAV file that `transcribe` writes
SONIFIED = ".sonified.wav"
_AT_ONCE = 2  # inputs; one keeps the cores busy during the other's serial steps


def expand_folders(inputs: Iterable[Path], files_in: Callable[[Path], list[Path]]) -> list[Path]:
    """Replace each folder by `files_in(folder)`. One with no files stays, to be reported later."""
    return [path for each in inputs for path in (each.is_dir() and files_in(each)) or [each]]


def recordings_in(folder: Path) -> list[Path]:
    """List the audio under `folder`, skipping our own results unless there is nothing else."""
    files = audio_files(folder)
    return [file for file in files if not is_result(file)] or files


def is_result(audio: Path) -> bool:
    """Return whether an audio file is a stem or a sonification that `transcribe` wrote."""
    if audio.stem.isdigit() and audio.suffix == ".wav" and audio.is_file():
        with suppress(OSError, soundfile.SoundFileError), audio.open("rb") as file:
            return soundfile.SoundFile(file).software.startswith(SOFTWARE)
    return audio.name.endswith(SONIFIED)


def process_all(paths: Iterable[Path], prepare: Callable[[Path, str], Steps[R]]) -> bool:
    """Process each distinct path and print its outcome. Return whether all succeeded.

    `prepare(path, output_stem)` returns two functions. The first analyses the input in a
    background thread. The second writes the results in this thread, and returns a line to print.
    """
    paths = list(dict.fromkeys(paths))
    waiting: deque[tuple[Path, Future[R], Callable[[R], str]]] = deque()
    written = []

    def write_oldest() -> None:
        path, analysis, write = waiting.popleft()
        with _errors_printed(path):
            print(f"{path}: {write(analysis.result())}", flush=True)
            written.append(path)

    with threadpool_limits(1, "blas"):
        for path, stem in zip(paths, _output_stems(paths)):
            with _errors_printed(path):
                analyse, write = prepare(path, stem)
                waiting.append((path, started(analyse), write))
            if len(waiting) >= min(_AT_ONCE, thread_count()):
                write_oldest()
        while waiting:
            write_oldest()
    failed = len(paths) - len(written)
    if failed and len(paths) > 1:
        print_error(f"{failed} of {len(paths)} files failed.")
    return not failed


@contextmanager
def _errors_printed(path: Path) -> Iterator[None]:
    try:
        yield
    except PitchpriorError as error:
        print_error(error)
    except soundfile.LibsndfileError as error:
        print_error(f"{path}: cannot write the audio results ({error}). Check the disk space.")
    except OSError as error:
        print_error(f"{error.filename or path}: {error.strerror}. Check the name and the folder.")


def _output_stems(paths: Sequence[Path]) -> list[str]:
    """Name each input's results after its stem. Repeated stems, ignoring case, are numbered."""
    original = {path.stem.casefold() for path in paths}
    stems, taken = [], set()
    for path in paths:
        stem, number = path.stem, 1
        while stem.casefold() in taken or (number > 1 and stem.casefold() in original):
            number += 1
            stem = f"{path.stem}-{number}"
        if number > 1:
            warn(f"{path}: another input has the same name, so these results are named {stem}.")
        taken.add(stem.casefold())
        stems.append(stem)
    return stems
