"""How long a stage's output took. It is kept apart, so that equal inputs give equal outputs."""

import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from pitchprior.core.files import checksum, read_json, write_json
from pitchprior.experiment.config import paths


@contextmanager
def timed(output: Path, inputs: str = "") -> Iterator[None]:
    """Record how long the block takes to write `output`, which lies under artifacts/.

    `inputs` is a digest of all that it is computed from, if a job may use it again.
    """
    started = time.perf_counter()
    yield
    seconds = time.perf_counter() - started
    write_json(_note_of(output), {"sha256": checksum(output), "seconds": seconds, "inputs": inputs})


def seconds_for(output: Path, inputs: str | None = None) -> float | None:
    """What `timed` recorded. None for an output from elsewhere, or of other `inputs` than these."""
    note = read_json(_note_of(output)) if _note_of(output).exists() else {}
    is_current = note.get("sha256") == checksum(output) and inputs in (None, note.get("inputs"))
    return note["seconds"] if is_current else None


def _note_of(output: Path) -> Path:
    artifacts = next(folder for folder in output.parents if folder.name == paths.ARTIFACTS.name)
    return artifacts.parent / paths.TIMES / output.relative_to(artifacts).with_suffix(".json")
