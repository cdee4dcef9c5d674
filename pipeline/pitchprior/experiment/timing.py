"""How long a stage's output took. It is kept apart, so that equal inputs give equal outputs."""

import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from pitchprior.core.files import checksum, read_json, write_json
from pitchprior.experiment.config import paths


@contextmanager
def timed(output: Path) -> Iterator[None]:
    """Record how long the block takes to write `output`, which lies under artifacts/."""
    started = time.perf_counter()
    yield
    seconds = time.perf_counter() - started
    write_json(_note_of(output), {"sha256": checksum(output), "seconds": seconds})


def seconds_for(output: Path) -> float | None:
    """What `timed` recorded, or None for an output from elsewhere or from DVC's cache."""
    note = read_json(_note_of(output)) if _note_of(output).exists() else {}
    return note["seconds"] if note.get("sha256") == checksum(output) else None


def _note_of(output: Path) -> Path:
    artifacts = next(folder for folder in output.parents if folder.name == paths.ARTIFACTS.name)
    return artifacts.parent / paths.TIMES / output.relative_to(artifacts).with_suffix(".json")
