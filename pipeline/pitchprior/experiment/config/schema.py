"""The schema of params.yaml. A wrong key or value is refused here, before any work."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, Literal, TypeVar

from pydantic import (
    BaseModel,
    ConfigDict,
    Field,
    NonNegativeFloat,
    NonNegativeInt,
    PositiveFloat,
    PositiveInt,
    ValidationError,
)

from pitchprior.calibration.settings import CalibrationSettings, GenericSettings
from pitchprior.core.draws import NO_DRAW, Draw
from pitchprior.core.errors import PitchpriorError
from pitchprior.core.uris import redacted
from pitchprior.spectral.settings import SpectralSettings
from pitchprior.waveform.settings import DecisionSettings, WaveformSettings


class Section(BaseModel):
    """A group of values that refuses unknown keys, NaN and infinity."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)


S = TypeVar("S", bound=Section)


class RemoteFile(Section):
    """A file that is found by its checksum, in a mirror or at its URL."""

    sha256: str = Field(pattern="^[0-9a-f]{64}$")
    url: str | None = Field(default=None, pattern="^https?://")
    name: str | None = None  # by default, the end of the URL


class SlotNote(Section):
    """One of the paper's notes, timed within its slot."""

    pitch: int = Field(ge=0, le=127)
    start_s: NonNegativeFloat
    end_s: PositiveFloat
    stem: RemoteFile | None = None


class SlotRecording(Section):
    """An entry of `recordings`."""

    mixture: RemoteFile
    notes: list[SlotNote]


class SlotProtocol(Section):
    """The section `protocol`: which pitches sound in each slot of the paper's recordings."""

    slot_s: PositiveFloat
    slots: list[list[int]]
    pair_slots: list[NonNegativeInt]


class LabelKeys(Section):
    """The label options, as keys of a section that names label files."""

    pitch_unit: Literal["midi", "hz"] | None = None
    time_unit: str | int | None = None
    columns: str | None = None
    annotation: int | None = None
    pedal: bool = True


class Own(LabelKeys):
    """The section `own`: the user's recording and its labels."""

    audio: Path
    labels: Path
    notes: Path | None = None


class SetFolder(LabelKeys):
    """An entry of `datasets`: a folder of whole pieces."""

    folder: Path


class Chords(Section):
    """The section `chords`: the random scores of the chord test."""

    seeds: list[NonNegativeInt] = Field(default=[0, 1, 2], min_length=1)
    duration_s: float = Field(default=30.0, ge=1.5, le=600)


class Download(Section):
    """The section `download`."""

    mirrors: list[Path]
    strict: bool = False
    timeout_s: PositiveFloat
    retries: NonNegativeInt


class Noise(Section):
    """The section `noise`."""

    snr_db: float | None = Field(ge=-60, le=200)
    seed: NonNegativeInt


class LearnerEntry(Section):
    """An entry of `learners`: a learner's options, and the user's file if it has one."""

    model_config = ConfigDict(extra="allow")  # checked against the function's signature
    code: Path | None = None


class ModelEntry(Section):
    """An entry of `models`. Its `engine` is the stem of the file that defines problems()."""

    engine: str = Field(pattern=r"^[a-z]\w*$")
    test: Literal["pair", "whole"]


class Draws(Section):
    """The section `draws`."""

    count: int = Field(default=5, ge=1, le=1000)
    seed: NonNegativeInt = 0
    limits: dict[str, PositiveInt] = Field(default={"loo": 1})


class Separation(Section):
    """The section `separation`."""

    learner: str
    engine: str = Field(pattern=r"^[a-z]\w*$")
    learner_options: dict[str, Any]
    waveform: dict[str, Any]


class Bootstrap(Section):
    """The section `bootstrap`."""

    block_s: float = Field(ge=0.01)
    draws: PositiveInt
    seed: NonNegativeInt


class Tracking(Section):
    """The section `tracking`."""

    uri: str | None
    experiment: str = Field(min_length=1)

    def branch(self, name: str) -> "Tracking":
        """An experiment of its own in the same store, for runs that are not cells."""
        return self.model_copy(update={"experiment": f"{self.experiment}-{name}"})


class SweepOptions(Section):
    """The section `study`: what a sweep runs, keeps and draws."""

    value: int | float | str | None
    label: str | None
    plot: Literal[
        "f_measure", "precision_recall", "systems", "paper", "ladder", "ranking", "readings"
    ]
    sources: bool = True
    cells: list[str] = Field(default=["*"])
    fits: Path | None = None


class Grid(Section):
    """What `dvc repro` crosses the learners with. conf/grid.yaml and the recipes set it."""

    recipes: list[str] = Field(default=["ours", "paper"])
    models: list[str] | None = None


class ConfidenceFit(Section):
    """The section `confidence`."""

    data: list[str] = Field(default=["piano-close", "piano-ambient", "quartet"], min_length=1)


class BeatFit(Section):
    """The section `beats`."""

    composed: int = Field(default=200, gt=0)
    steps: int = Field(default=1200, gt=0)
    seed: int = Field(default=0, ge=0)


class Params(Section):
    """All of params.yaml. A key that an earlier release did not have has a default."""

    data: str
    learner: str | None
    model: str
    out_dir: Path | None
    own: Own
    datasets: dict[str, SetFolder] = Field(default_factory=dict)
    chords: Chords = Chords()
    noise: Noise
    learners: dict[str, LearnerEntry]
    models: dict[str, ModelEntry]
    waveform: WaveformSettings
    draws: Draws = Draws()
    decision: DecisionSettings
    spectral: SpectralSettings = SpectralSettings()
    calibration: CalibrationSettings = CalibrationSettings()
    generic: GenericSettings = GenericSettings()
    confidence: ConfidenceFit = ConfidenceFit()
    beats: BeatFit = BeatFit()
    separation: Separation
    bootstrap: Bootstrap
    tracking: Tracking
    study: SweepOptions
    grid: Grid = Grid()
    download: Download
    protocol: SlotProtocol
    recordings: dict[str, SlotRecording]

    def draws_of(self, model: str | None = None) -> tuple[Draw, ...]:
        """Those of a waveform model's cells. Without its name, all that any of them needs.

        Only the authors' solver magnifies rounding. Under the other, a cell is one plain run.
        """
        if self.waveform.solver != "lbfgs":
            return (NO_DRAW,)
        count = min(self.draws.count, self.draws.limits.get(model or "", self.draws.count))
        return tuple(Draw(self.draws.seed, number) for number in range(count))


def validated(schema: type[S], values: Any, prefix: str = "") -> S:
    """`values` as a `schema`, or else an error that names each wrong key after `prefix`."""
    with explained(prefix):
        return schema.model_validate(values)


@contextmanager
def explained(prefix: str) -> Iterator[None]:
    """Turn pydantic's refusals into a message for the user. `prefix` goes before each key."""
    try:
        yield
    except ValidationError as error:
        raise PitchpriorError(f"{_explain(error, prefix)}. See params.yaml.") from None


def _explain(error: ValidationError, prefix: str) -> str:
    """Name each refused key, with the reason and the value."""
    problems = []
    for problem in error.errors()[:5]:
        key = prefix + ".".join(str(part) for part in problem["loc"])
        if problem["type"] in ("extra_forbidden", "unexpected_keyword_argument"):
            problems.append(f"{key} is not a known key")
        elif problem["type"] == "missing":
            problems.append(f"{key} is missing")
        elif isinstance(problem["input"], dict):
            problems.append(f"{key}: {problem['msg']}".removeprefix(": "))
        else:
            problems.append(f"{key}={redacted(str(problem['input']))[:40]}: {problem['msg']}")
    return "; ".join(problems).replace("Value error, ", "")
