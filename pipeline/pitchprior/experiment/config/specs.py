"""A cell: a data set, a learner and a model, each with only the settings that it reads.

The classes here are what the `_target_`s in conf/data, conf/learner and conf/model name.
"""

import inspect
from collections.abc import Callable
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any, ClassVar, Literal

from pydantic import ConfigDict
from pydantic.dataclasses import dataclass as checked

from pitchprior.calibration.settings import CalibrationSettings
from pitchprior.core.draws import NO_DRAW, Draw
from pitchprior.core.errors import PitchpriorError
from pitchprior.core.kernel import Kernel
from pitchprior.experiment.config.schema import (
    Chords,
    Download,
    Noise,
    Own,
    SetFolder,
    SlotProtocol,
    SlotRecording,
)
from pitchprior.spectral.settings import SpectralSettings
from pitchprior.waveform.settings import DecisionSettings, WaveformSettings

_STRICT = ConfigDict(extra="forbid", allow_inf_nan=False, defer_build=True)


@checked(frozen=True, config=_STRICT)
class Triads:
    """One of the paper's recordings, and its protocol."""

    protocol: SlotProtocol
    recording: SlotRecording


@dataclass(frozen=True)
class ListedSet:
    """Whole pieces whose files are in data/files.csv."""


@dataclass(frozen=True)
class Data:
    """A data set, as `data.prepare` needs to know it."""

    name: str
    source: Triads | Own | Chords | ListedSet | SetFolder
    noise: Noise
    download: Download
    home: Path  # which mirrors and downloads are relative to

    @property
    def is_pieces(self) -> bool:
        """Any key may sound in it. The other data sets name their few pitches."""
        return isinstance(self.source, ListedSet | SetFolder)


@dataclass(frozen=True)
class NoteLearner:
    """A kernel from each isolated note, by `learn(samples, rate, pitch, **options)`."""

    name: str
    learn: Callable[..., Kernel]
    options: dict[str, Any]
    file: Path | None = None  # that the user named, which may only import `learn`

    @property
    def code(self) -> Path:
        """The file that DVC tracks for it, and that errors name."""
        return self.file or Path(inspect.getfile(self.learn))


@checked(frozen=True, config=_STRICT)
class Calibration:
    """The learner of `pitchprior calibrate`."""

    settings: CalibrationSettings
    name: str = "calibration"


@checked(frozen=True, config=_STRICT)
class Generic:
    """The learner that gives the packaged instrument, and reads no material."""

    name: str = "generic"


Learner = NoteLearner | Calibration | Generic


@checked(frozen=True, kw_only=True, config=_STRICT)
class Model:
    """A way from an instrument and a recording to notes: an option of `model=`."""

    engine: ClassVar[str]  # which MLflow shows as its engine
    name: str = ""
    test: Literal["pair", "whole"] = "whole"  # the excerpt of each recording

    def settings(self) -> dict[str, Any]:
        """By their sections in params.yaml."""
        return {}


@checked(frozen=True, kw_only=True, config=_STRICT)
class WaveformModel(Model):
    """The paper's model."""

    engine = "waveform"
    problems: str  # the stem of a file in waveform/models or own/models, which defines problems()
    waveform: WaveformSettings
    decision: DecisionSettings
    code: Path = Path()  # that file, once `choices.located` has found it

    def settings(self) -> dict[str, Any]:
        """The sections `waveform` and `decision`, without the solver that is not used."""
        waveform = asdict(self.waveform)
        if self.waveform.solver != "lbfgs":
            del waveform["lbfgs"]
        return {"waveform": waveform, "decision": asdict(self.decision)}


@checked(frozen=True, kw_only=True, config=_STRICT)
class SpectralModel(Model):
    """The spectral engine: `pitchprior transcribe`."""

    engine = "spectral"
    spectral: SpectralSettings

    def settings(self) -> dict[str, Any]:
        """The section `spectral`, without the live mode's part."""
        return {"spectral": {k: v for k, v in asdict(self.spectral).items() if k != "live"}}


@checked(frozen=True, kw_only=True, config=_STRICT)
class LiveModel(Model):
    """The spectral engine run causally: `pitchprior listen`."""

    engine = "spectral"
    spectral: SpectralSettings

    def settings(self) -> dict[str, Any]:
        """The section `spectral`, without what only a whole recording reads."""
        unread = ("onset_threshold", "ends")
        return {"spectral": {k: v for k, v in asdict(self.spectral).items() if k not in unread}}


@checked(frozen=True, kw_only=True, config=_STRICT)
class KeyboardModel(SpectralModel):
    """SIG among the spectral engine's candidates: `pitchprior transcribe --engine waveform`."""

    engine = "waveform"


@checked(frozen=True, kw_only=True, config=_STRICT)
class Nmf(Model):
    """Plain supervised NMF."""

    engine = "baseline"


@checked(frozen=True, kw_only=True, config=_STRICT)
class BasicPitch(Model):
    """Spotify's transcriber, which reads no instrument."""

    engine = "baseline"


@checked(frozen=True, kw_only=True, config=_STRICT)
class OwnModel(Model):
    """A user's file in own/models."""

    engine = "own"
    code: Path  # defines transcribe()


@dataclass(frozen=True)
class Cell:
    """One learner and one model on one data set, under a recipe."""

    data: Data
    learner: Learner
    model: Model
    recipe: str
    draws: tuple[Draw, ...] = (NO_DRAW,)  # it is fitted and trained once for each

    def __post_init__(self) -> None:
        if self.data.is_pieces and isinstance(self.model, WaveformModel):
            raise PitchpriorError(
                f"model={self.model.name} cannot run on data={self.data.name}: it solves for a few "
                "known pitches at once, and any key may sound in these pieces. "
                "Choose model=waveform or model=spectral."
            )

    @property
    def name(self) -> str:
        """Such as "sig-fl"."""
        return f"{self.model.name}-{self.learner.name}"
