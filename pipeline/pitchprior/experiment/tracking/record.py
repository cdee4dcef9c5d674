"""A run as plain values, saved beside its files so that it can be logged at any time."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

from pitchprior.core.errors import PitchpriorError
from pitchprior.core.files import read_json, write_json

RECORD = "record.json"
MODEL = "model"  # the entry of `files` that is a folder, and is logged as a model
LABEL = "label"  # the tag that holds a job's `study.value`


@dataclass(frozen=True)
class Record:
    """Everything that is logged to MLflow for one run."""

    name: str
    key: str  # hexadecimal; the store holds one run for each
    params: Mapping[str, Any] = field(default_factory=dict)  # nested keys are joined by dots
    metrics: Mapping[str, float] = field(default_factory=dict)
    series: Mapping[str, Sequence[float]] = field(default_factory=dict)
    tags: Mapping[str, str] = field(default_factory=dict)
    files: Sequence[str] = ()  # names in the run's folder
    parent: str | None = None  # the key of the run's sweep
    status: str = "FINISHED"
    dataset: Mapping[str, str] | None = None  # the test data's name and digest

    def save(self, folder: Path) -> None:
        """Write record.json to `folder`."""
        write_json(folder / RECORD, asdict(self))

    @classmethod
    def load(cls, folder: Path) -> "Record":
        """Read what `save` wrote. A damaged file raises a `PitchpriorError`."""
        try:
            record = cls(**read_json(folder / RECORD))
            if not record.key.isalnum() or any(Path(name).name != name for name in record.files):
                raise TypeError("its key or a file name is not valid")
        except (TypeError, AttributeError) as error:
            raise PitchpriorError(
                f"{folder / RECORD}: it is damaged ({error}). Run the job again."
            ) from error
        return record
