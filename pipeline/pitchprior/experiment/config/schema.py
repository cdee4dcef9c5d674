"""The shape of params.yaml. A key that an earlier release did not have has a default."""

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
    """The section `own`."""

    audio: Path
    labels: Path
    notes: Path | None = None


class Chords(Section):
    """The section `chords`."""

    seeds: list[int] = Field(default=[0, 1, 2])
    duration_s: float = 30.0
    detune_cents: float = 0.0
    bpm: float | None = None


class Draws(Section):
    """The section `draws`."""

    count: int = Field(default=5, ge=1, le=1000)
    seed: NonNegativeInt = 0
    limits: dict[str, PositiveInt] = Field(default={"loo": 1})


class Separation(Section):
    """The section `separation`."""

    learner: str
    engine: str
    learner_options: Values
    waveform: Values


class Grid(Section):
    """What `dvc repro` crosses the learners with. conf/grid.yaml and the recipes set it."""

    recipes: list[str] = Field(default=[])
    models: list[str] | None = None
    controls: list[str] = Field(default=[])  # learners that are scored beside those of params.yaml


class GenericFit(Section):
    """The section `generic`."""

    soundfonts: list[Path] = Field(default=[Path("/usr/share/sounds", n) for n in _SOUNDFONTS])
    performances: NonNegativeInt = 990
    duration_s: PositiveFloat = 40.0
    steps: PositiveInt = 24000
    end_steps: PositiveInt = 30000
    rehearings: NonNegativeInt = 2
    seed: NonNegativeInt = 0


class SecondLookFit(Section):
    """The section `second_look`."""

    performances: PositiveInt = 990
    steps: PositiveInt = 20000
    seed: NonNegativeInt = 0


class ConfidenceFit(Section):
    """The section `confidence`."""

    data: list[str] = Field(default=["piano-close", "piano-ambient", "quartet"], min_length=1)


class BeatFit(Section):
    """The section `beats`."""

    composed: PositiveInt = 200
    steps: PositiveInt = 1200
    seed: NonNegativeInt = 0


class NotationFit(Section):
    """The section `notation`."""

    composed: NonNegativeInt = 300
    steps: PositiveInt = 8000
    seed: NonNegativeInt = 0


class Params(Section):
    """All of params.yaml. Plain `Values` are checked by the plugin that they are handed to."""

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
