"""Sinks for live events: standard output, and a MIDI or CSV file of the take."""

import json
import os
import shutil
import sys
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import asdict
from pathlib import Path

from pitchprior.core.errors import PitchpriorError
from pitchprior.core.notes import Event, Note, NoteRecorder, pitch_name
from pitchprior.io.destination import Claim, Destination
from pitchprior.io.midi_writer import write_midi
from pitchprior.io.writers import write_notes
from pitchprior.transcription.session import Sink

_CLEAR_LINE = "\r\x1b[K"


def stdout_sink() -> Sink:
    """Return a sink that prints each event as JSON or, on a terminal, the sounding notes."""
    if not (sys.stdout and sys.stdout.isatty()):
        return lambda event: _print(json.dumps(asdict(event)) + "\n")
    sounding: set[int] = set()

    def show(event: Event) -> None:
        sounding.symmetric_difference_update({event.pitch})  # on and off events alternate
        line = " ".join(map(pitch_name, sorted(sounding)))
        _print(_CLEAR_LINE + line[: shutil.get_terminal_size().columns - 1] + "\r")

    return show


def _print(text: str) -> None:
    try:
        print(text, end="", flush=True)
    except OSError as error:
        # Python flushes standard output at exit, which would fail again.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        raise PitchpriorError(
            f"standard output: cannot write more events ({error.strerror}), so listening has "
            "stopped. Keep the program that reads it running."
        ) from error


@contextmanager
def file_sink(path: Path, inputs: Iterable[Path | None], overwrite: bool) -> Iterator[Sink]:
    """Yield a sink that saves the take to `path` on exit, except an empty take after an error."""
    if path.is_dir():
        raise PitchpriorError(f"{path}: this is a folder. Give a file name, such as take.mid.")
    claim = Destination(path.parent, inputs, overwrite).claim([path.name], named=path.name)
    take, complete = NoteRecorder(), False
    try:
        yield take.add
        complete = True
    finally:
        if (notes := take.notes()) or complete:
            _save(path, claim, notes)


def _save(path: Path, claim: Claim, notes: list[Note]) -> None:
    def write(target: Path) -> None:
        if target.suffix.lower() == ".csv":
            write_notes(target, notes, transcribed=True)
        else:
            write_midi(target, notes)

    try:
        with claim.writing() as scratch:
            write(scratch / path.name)
    except PitchpriorError as error:  # a live take cannot be repeated, so save it elsewhere
        try:
            write(spare := Path(tempfile.mkdtemp(prefix="pitchprior-"), path.name))
        except (PitchpriorError, OSError):
            raise error from None
        raise PitchpriorError(f"{error} The take is in {spare} instead.") from error
    with suppress(OSError):  # the terminal may have closed
        print(f"{len(notes)} notes in {path}", file=sys.stderr)
