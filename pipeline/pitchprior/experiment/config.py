"""The schema of params.yaml. A wrong key or value is refused here, before any work."""

import importlib.util
import inspect
from collections.abc import Callable, Mapping
from functools import lru_cache
from pathlib import Path
from typing import Any, Literal, TypeVar, get_type_hints

import yaml
from pydantic import (
    ConfigDict,
    Field,
    NonNegativeFloat,
    NonNegativeInt,
    PositiveFloat,
    PositiveInt,
    ValidationError,
    create_model,
)

from pitchprior.core.errors import PitchpriorError
from pitchprior.core.kernel import Kernel
from pitchprior.core.settings import DecisionSettings, Section, WaveformSettings, explain

S = TypeVar("S", bound=Section)


class RemoteFile(Section):
    sha256: str = Field(pattern="^[0-9a-f]{64}$")
    url: str | None = Field(default=None, pattern="^https?://")
    name: str | None = None  # by default, the end of the URL


class SlotNote(Section):
    pitch: int = Field(ge=0, le=127)
    start_s: NonNegativeFloat
    end_s: PositiveFloat
    stem: RemoteFile | None = None


class SlotRecording(Section):
    mixture: RemoteFile
    notes: list[SlotNote]


class Protocol(Section):
    slot_s: PositiveFloat
    slots: list[list[int]]
    pair_slots: list[NonNegativeInt]


class Own(Section):
    audio: Path
    labels: Path
    pitch_unit: Literal["midi", "hz"] | None
    pedal: bool


class Download(Section):
    mirrors: list[Path]
    strict: bool = False
    timeout_s: PositiveFloat
    retries: NonNegativeInt


class Noise(Section):
    snr_db: float | None = Field(ge=-60, le=200)
    seed: NonNegativeInt


class Learner(Section):
    model_config = ConfigDict(extra="allow")  # checked against the function's signature
    code: Path


class Model(Section):
    engine: str = Field(pattern=r"^[a-z]\w*$")
    test: Literal["pair", "whole"]


class Separation(Section):
    learner: str
    engine: str = Field(pattern=r"^[a-z]\w*$")
    learner_options: dict[str, Any]
    waveform: dict[str, Any]


class Bootstrap(Section):
    block_s: float = Field(ge=0.01)
    draws: PositiveInt
    seed: NonNegativeInt


class Tracking(Section):
    uri: str | None
    experiment: str = Field(min_length=1)

    def branch(self, name: str) -> "Tracking":
        """An experiment of its own in the same store, for runs that are not cells."""
        return self.model_copy(update={"experiment": f"{self.experiment}-{name}"})


class Study(Section):
    value: int | float | str | None
    label: str | None
    plot: Literal["f_measure", "precision_recall"]


class Config(Section):
    root: Path  # the folder of params.yaml
    data: str
    learner: str
    model: str
    out_dir: Path | None
    own: Own
    noise: Noise
    learners: dict[str, Learner]
    models: dict[str, Model]
    waveform: WaveformSettings
    decision: DecisionSettings
    separation: Separation
    bootstrap: Bootstrap
    tracking: Tracking
    study: Study
    download: Download
    protocol: Protocol
    recordings: dict[str, SlotRecording]

    @property
    def cell(self) -> str:
        return f"{self.model}-{self.learner}"

    def for_cell(self, model: str, learner: str) -> "Config":
        return self.model_copy(update={"model": model, "learner": learner})

    def cells(self) -> list["Config"]:
        return [self.for_cell(model, name) for model in self.models for name in self.learners]

    def for_separation(self) -> "Config":
        """The cell that separates: all pitches at once, under the `separation` settings."""
        chosen = self.separation
        options = self.learners[chosen.learner].model_dump() | chosen.learner_options
        waveform = self.waveform.model_dump() | chosen.waveform
        changes = {
            "learners": {chosen.learner: validated(Learner, options, "separation.")},
            "models": {"separation": Model(engine=chosen.engine, test="whole")},
            "waveform": validated(WaveformSettings, waveform, "separation.waveform."),
        }
        return self.for_cell("separation", chosen.learner).model_copy(update=changes)

    def learn_function(self) -> tuple[Callable[..., Kernel], dict[str, Any]]:
        """The chosen learner, and its checked options."""
        entry = self.learners[self.learner]
        learn, schema = _load_learner(self.root / entry.code)
        return learn, dict(validated(schema, entry.model_extra, f"learners.{self.learner}."))


def parse_config(values: Mapping[Any, Any], root: Path) -> Config:
    config = validated(Config, {**values, "root": root})
    choices = (
        ("data", config.data, [*config.recordings, "own"]),
        ("learner", config.learner, list(config.learners)),
        ("model", config.model, list(config.models)),
        ("separation.learner", config.separation.learner, list(config.learners)),
    )
    for key, value, known in choices:
        if value not in known:
            raise PitchpriorError(f"{key}={value} is not known. Choose from {', '.join(known)}.")
    engines = Path(__file__).parents[1] / "waveform" / "models"
    for cell in [*config.cells(), config.for_separation()]:
        cell.learn_function()
        if not (engines / f"{(engine := cell.models[cell.model].engine)}.py").exists():
            raise PitchpriorError(
                f"{cell.model}: engine={engine} is not known. Name a module in waveform/models."
            )
    return config


def load_config(root: Path, **changes: Any) -> Config:
    """The params.yaml in `root`, with `changes` to its top-level keys."""
    return parse_config(read_params(root / "params.yaml") | changes, root)


def read_params(path: Path) -> dict[str, Any]:
    try:
        return dict(yaml.safe_load(path.read_bytes()))
    except (OSError, TypeError, ValueError, yaml.YAMLError) as error:
        cause = " ".join(str(error).split())
        raise PitchpriorError(
            f"{path}: cannot be read ({cause}). Correct it, or run `pitchprior init` for a new one."
        ) from error


def validated(schema: type[S], values: Any, prefix: str = "") -> S:
    try:
        return schema.model_validate(values)
    except ValidationError as error:
        raise PitchpriorError(f"{explain(error, prefix)}. See params.yaml.") from None


@lru_cache
def _load_learner(path: Path) -> tuple[Callable[..., Kernel], type[Section]]:
    """From the very file that DVC tracks, so that no other copy can stand in for it."""
    try:
        spec = importlib.util.spec_from_file_location(f"pitchprior_learner_{path.stem}", path)
        if spec is None or spec.loader is None:
            raise ImportError("it is not a Python file")
        module = importlib.util.module_from_spec(spec)
        spec.loader.exec_module(module)
        learn = module.learn
    except (OSError, ImportError, SyntaxError, AttributeError) as error:
        raise PitchpriorError(
            f"{path}: cannot be loaded as a learner ({error}). "
            "It must define learn(samples, rate, pitch, *, options)."
        ) from error
    hints = get_type_hints(learn, include_extras=True)
    fields: dict[str, Any] = {
        p.name: (hints.get(p.name, Any), ... if p.default is p.empty else p.default)
        for p in list(inspect.signature(learn).parameters.values())[3:]
    }
    return learn, create_model("Options", __base__=Section, **fields)
