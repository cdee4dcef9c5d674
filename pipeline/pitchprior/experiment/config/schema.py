"""The schema of params.yaml. Keys that older studies do not have must have defaults."""

from pathlib import Path

from pydantic import Field, NonNegativeInt, PositiveFloat, PositiveInt

from pitchprior.calibration.settings import CalibrationSettings
from pitchprior.experiment.config.sections import (
    Bootstrap,
    CheckedLabelKeys,
    Download,
    Noise,
    SweepOptions,
    Tracking,
)
from pitchprior.experiment.config.values import Section, Values
from pitchprior.spectral.settings import SpectralSettings
from pitchprior.waveform.settings import DecisionSettings, WaveformSettings

_SOUNDFONTS = ("sf2/FluidR3_GM.sf2", "sf2/TimGM6mb.sf2", "sf3/MuseScore_General_Lite.sf3")


class Own(CheckedLabelKeys):
    """The section `own`: the user's recording and its labels."""

    audio: Path
    labels: Path
    notes: Path | None = None


class Chords(Section):
    """The section `chords`: the random scores of the chord test."""

    seeds: list[int] = Field(default=[0, 1, 2])
    duration_s: float = 30.0
    detune_cents: float = 0.0
    bpm: float | None = None


class Draws(Section):
    """The section `draws`: the repeated runs of the authors' solver."""

    count: int = Field(default=5, ge=1, le=1000)
    seed: NonNegativeInt = 0
    limits: dict[str, PositiveInt] = Field(default={"loo": 1})


class Separation(Section):
    """The section `separation`: how the report's sources are separated."""

    learner: str
    engine: str
    learner_options: Values
    waveform: Values


class Grid(Section):
    """The section `grid`, set in conf/: the recipes and models that `dvc repro` runs."""

    recipes: list[str] = Field(default=[])
    models: list[str] | None = None
    controls: list[str] = Field(default=[])  # learners to score besides those in params.yaml


class GenericFit(Section):
    """The section `generic`: the training of the generic instrument."""

    soundfonts: list[Path] = Field(default=[Path("/usr/share/sounds", n) for n in _SOUNDFONTS])
    performances: NonNegativeInt = 990
    duration_s: PositiveFloat = 40.0
    steps: PositiveInt = 24000
    end_steps: PositiveInt = 30000
    rehearings: NonNegativeInt = 2
    seed: NonNegativeInt = 0


class SecondLookFit(Section):
    """The section `second_look`: the training of the second-pass onset classifier."""

    performances: PositiveInt = 990
    steps: PositiveInt = 20000
    seed: NonNegativeInt = 0


class ConfidenceFit(Section):
    """The section `confidence`: the data sets on which note confidences are fitted."""

    data: list[str] = Field(default=["piano-close", "piano-ambient", "quartet"], min_length=1)


class BeatFit(Section):
    """The section `beats`: the training of the beat tracker."""

    composed: PositiveInt = 200
    steps: PositiveInt = 1200
    seed: NonNegativeInt = 0


class NotationFit(Section):
    """The section `notation`: the training of the networks for hands and note values."""

    composed: NonNegativeInt = 300
    steps: PositiveInt = 8000
    seed: NonNegativeInt = 0


class Params(Section):
    """The whole of params.yaml. A field of type `Values` is validated later, by its plugin."""

    data: str
    learner: str | None
    model: str
    out_dir: Path | None
    own: Own
    datasets: dict[str, Values] = Field(default={})
    chords: Chords = Chords()
    noise: Noise
    learners: dict[str, Values]
    models: dict[str, Values]
    waveform: WaveformSettings
    draws: Draws = Draws()
    decision: DecisionSettings
    spectral: SpectralSettings = SpectralSettings()
    calibration: CalibrationSettings = CalibrationSettings()
    generic: GenericFit = GenericFit()
    second_look: SecondLookFit = SecondLookFit()
    confidence: ConfidenceFit = ConfidenceFit()
    beats: BeatFit = BeatFit()
    notation: NotationFit = NotationFit()
    separation: Separation
    bootstrap: Bootstrap
    tracking: Tracking
    study: SweepOptions
    grid: Grid = Grid()
    download: Download
    protocol: Values
    recordings: dict[str, Values]
