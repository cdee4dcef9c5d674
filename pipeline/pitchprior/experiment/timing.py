"""The time that each stage's output took. It is stored apart, so that outputs are reproducible."""

import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from pitchprior.core.files import checksum, read_json, write_json
from pitchprior.experiment.config import paths


@contextmanager
def timed(output: Path, inputs: str = "") -> Iterator[None]:
    """Record how long the block takes to write `output`, which lies under artifacts/.

    `inputs` is a digest of all that the output depends on. It lets a job reuse the output.
    """
    started = time.perf_counter()
    yield
    seconds = time.perf_counter() - started
    write_json(
        _timing_file(output), {"sha256": checksum(output), "seconds": seconds, "inputs": inputs}
    )


def seconds_for(output: Path, inputs: str | None = None) -> float | None:
    """Return the seconds that `timed` recorded, or None if the output or `inputs` have changed."""
    stored = read_json(_timing_file(output)) if _timing_file(output).exists() else {}
    is_current = stored.get("sha256") == checksum(output) and inputs in (None, stored.get("inputs"))
    return stored["seconds"] if is_current else None


def _timing_file(output: Path) -> Path:
    artifacts = next(folder for folder in output.parents if folder.name == paths.ARTIFACTS.name)
    return artifacts.parent / paths.TIMES / output.relative_to(artifacts).with_suffix(".json")
