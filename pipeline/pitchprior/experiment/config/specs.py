"""A cell: a data set, a learner and a model, each with only the settings that it reads."""

from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

from pitchprior.calibration.settings import CalibrationSettings
from pitchprior.experiment.config.schema import (
    Chords,
    Download,
    Noise,
    Own,
    Protocol,
    SetFolder,
    SlotRecording,
)
from pitchprior.spectral.settings import SpectralSettings
from pitchprior.waveform.settings import DecisionSettings, WaveformSettings


@dataclass(frozen=True)
class Triads:
    protocol: Protocol
    recording: SlotRecording


@dataclass(frozen=True)
class ListedSet:
    """Whole pieces whose files are in data/files.csv."""


@dataclass(frozen=True)
class Data:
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
    """A kernel from each isolated note, by learn() in `code`."""

    name: str
    code: Path
    options: dict[str, Any]


@dataclass(frozen=True)
class Calibration:
    settings: CalibrationSettings
    name: str = "calibration"


@dataclass(frozen=True)
class Generic:
    name: str = "generic"


Learner = NoteLearner | Calibration | Generic


@dataclass(frozen=True)
class Model:
    name: str
    test: str = field(default="whole", kw_only=True)  # the excerpt of each recording

    def settings(self) -> dict[str, Any]:
        """By their sections in params.yaml."""
        return {}


@dataclass(frozen=True)
class WaveformModel(Model):
    code: Path  # defines problems()
    waveform: WaveformSettings
    decision: DecisionSettings

    def settings(self) -> dict[str, Any]:
        waveform = asdict(self.waveform)
        if self.waveform.solver != "lbfgs":
            del waveform["lbfgs"]
        return {"waveform": waveform, "decision": asdict(self.decision)}


@dataclass(frozen=True)
class SpectralModel(Model):
    spectral: SpectralSettings

    def settings(self) -> dict[str, Any]:
        return {"spectral": {k: v for k, v in asdict(self.spectral).items() if k != "live"}}


@dataclass(frozen=True)
class LiveModel(Model):
    """The spectral engine run causally: `pitchprior listen`."""

    spectral: SpectralSettings

    def settings(self) -> dict[str, Any]:
        unread = ("onset_threshold", "ends")
        return {"spectral": {k: v for k, v in asdict(self.spectral).items() if k not in unread}}


@dataclass(frozen=True)
class KeyboardModel(SpectralModel):
    """SIG among the spectral engine's candidates: `pitchprior transcribe --engine waveform`."""


@dataclass(frozen=True)
class Nmf(Model):
    """Plain supervised NMF."""


@dataclass(frozen=True)
class BasicPitch(Model):
    """Spotify's transcriber, which reads no instrument."""


@dataclass(frozen=True)
class OwnModel(Model):
    code: Path  # defines transcribe()


@dataclass(frozen=True)
class Cell:
    data: Data
    learner: Learner
    model: Model

    @property
    def name(self) -> str:
        return f"{self.model.name}-{self.learner.name}"
