"""A run as plain values. It is kept beside its files, so that it can be logged at any time."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

from pitchprior.core.errors import PitchpriorError
from pitchprior.core.files import read_json, write_json

RECORD = "record.json"
MODEL = "model"  # among the files: a folder that is logged as a model
LABEL = "label"  # the tag that holds a job's `study.value`


@dataclass(frozen=True)
class Record:
    """All that MLflow is told of one run."""

    name: str
    key: str  # hexadecimal; the store holds one run for each
    params: Mapping[str, Any] = field(default_factory=dict)  # nested keys are joined by dots
    metrics: Mapping[str, float] = field(default_factory=dict)
    series: Mapping[str, Sequence[float]] = field(default_factory=dict)
    tags: Mapping[str, str] = field(default_factory=dict)
    files: Sequence[str] = ()  # names in its folder
    parent: str | None = None  # the key of its sweep
    status: str = "FINISHED"
    dataset: Mapping[str, str] | None = None  # the name and digest of what it was tested on

    def save(self, folder: Path) -> None:
        """Write it to `folder`."""
        write_json(folder / RECORD, asdict(self))

    @classmethod
    def load(cls, folder: Path) -> "Record":
        """Read what `save` wrote. A damaged file raises a `PitchpriorError`."""
        try:
            record = cls(**read_json(folder / RECORD))
            if not record.key.isalnum() or any(Path(name).name != name for name in record.files):
                raise TypeError("its key or its files are impossible")
        except (TypeError, AttributeError) as error:
            raise PitchpriorError(
                f"{folder / RECORD}: it is damaged ({error}). Run the job again."
            ) from error
        return record
