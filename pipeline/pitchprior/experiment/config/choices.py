"""From names to cells. An unknown name, or a combination that cannot work, is refused here."""

from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from dataclasses import asdict, dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

from pitchprior.core.errors import PitchpriorError
from pitchprior.experiment.config import paths, plugins, specs
from pitchprior.experiment.config.listing import TRAINING, listed_files
from pitchprior.experiment.config.params import Values, changed, read_params
from pitchprior.experiment.config.schema import Params, Section, validated
from pitchprior.experiment.config.specs import Cell
from pitchprior.waveform.settings import WaveformSettings

_ENGINES = paths.LIBRARY / "waveform" / "models"


# For files that predate these keys, whose separation would otherwise get worse.
_SAME_TAKE = {"component_level": 3.0, "line_cents": 1.0, "weight_power": 1.0}


class _SeparationSolver(Section):
    waveform: WaveformSettings


@dataclass(frozen=True)
class Config:
    params: Params
    root: Path  # the folder of params.yaml

    def cell(self, model: str | None = None, learner: str | None = None) -> Cell:
        """By default, the one that the keys `data`, `learner` and `model` choose."""
        data, chosen = self.data(), self.model(model or self.params.model)
        if data.is_pieces and isinstance(chosen, specs.WaveformModel):
            raise PitchpriorError(
                f"model={chosen.name} cannot run on data={data.name}: it solves for a few known "
                "pitches at once, and any key may sound in these pieces. "
                "Choose model=waveform or model=spectral."
            )
        if isinstance(chosen, specs.BasicPitch):
            return Cell(data, specs.Generic(), chosen)
        usual = "calibration" if data.is_pieces else "fl"
        return Cell(data, self.learner(learner or self.params.learner or usual), chosen)

    def checked(self) -> "Config":
        """Refuse any wrong value, used or not. A broken file stops only the runs that use it."""
        self.data()
        checks: list[Callable[[], object]] = [self.separation]
        checks += [partial(self.learner, name) for name in self.params.learners]
        checks += [partial(self.model, name) for name in self.params.models]
        for check in checks[::-1]:
            with suppress(plugins.PluginError):
                check()
        return self

    def grid(self) -> list[Cell]:
        """The cells of `dvc repro`."""
        return [
            self.cell(m, learner) for m in self.params.models for learner in self.params.learners
        ]

    def separation(self) -> tuple[specs.NoteLearner, specs.WaveformModel]:
        """All pitches at once, under the `separation` settings."""
        chosen = self.params.separation
        waveform = {"waveform": asdict(self.params.waveform) | _SAME_TAKE | chosen.waveform}
        model = replace(
            self._waveform_model("separation", chosen.engine, "whole"),
            waveform=validated(_SeparationSolver, waveform, "separation.").waveform,
        )
        return self._note_learner(chosen.learner, chosen.learner_options, "separation."), model

    def data(self) -> specs.Data:
        params, listed = self.params, [name.partition("/")[0] for name in listed_files()]
        sources: dict[str, Any] = {
            **{
                name: params.chords if name.startswith("chords-") else specs.ListedSet()
                for name in listed
                if name != TRAINING
            },
            **params.datasets,
            **{name: specs.Triads(params.protocol, r) for name, r in params.recordings.items()},
            "own": params.own,
        }
        _require_known("data", params.data, sources)
        home = paths.home_of(self.root)
        return specs.Data(params.data, sources[params.data], params.noise, params.download, home)

    def learner(self, name: str) -> specs.Learner:
        entries, files = self.params.learners, self._own_files(paths.OWN_LEARNERS)
        built_in = specs.Calibration(self.params.calibration), specs.Generic()
        _require_known("learner", name, [*entries, *(each.name for each in built_in), *files])
        if name in entries:
            return self._note_learner(name, {}, f"learners.{name}.")
        if name in files:
            options = plugins.learner_options(files[name], {}, f"learners.{name}.")
            return specs.NoteLearner(name, files[name], options)
        return next(each for each in built_in if each.name == name)

    def model(self, name: str) -> specs.Model:
        entries, files = self.params.models, self._own_files(paths.OWN_MODELS)
        built_in = (
            specs.SpectralModel("spectral", self.params.spectral),
            specs.KeyboardModel("waveform", self.params.spectral),
            specs.LiveModel("live", self.params.spectral),
            specs.Nmf("nmf"),
            specs.BasicPitch("basic_pitch"),
        )
        _require_known("model", name, [*entries, *(each.name for each in built_in), *files])
        if name in entries:
            return self.grid_model(name)
        if name not in files:
            return next(each for each in built_in if each.name == name)
        if hasattr(plugins.module_at(files[name]), "transcribe"):
            return specs.OwnModel(name, files[name])
        return self._waveform_model(name, name, "whole")

    def grid_model(self, name: str) -> specs.WaveformModel:
        _require_known("model", name, self.params.models)
        entry = self.params.models[name]
        return self._waveform_model(name, entry.engine, entry.test)

    def _waveform_model(self, name: str, engine: str, test: str) -> specs.WaveformModel:
        engines = _modules(_ENGINES) | self._own_files(paths.OWN_MODELS)
        _require_known(f"{name}: engine", engine, engines)
        plugins.function_at(engines[engine], "problems")
        settings = self.params.waveform, self.params.decision
        return specs.WaveformModel(name, engines[engine], *settings, test=test)

    def _note_learner(
        self, name: str, changes: Mapping[str, Any], prefix: str
    ) -> specs.NoteLearner:
        _require_known(f"{prefix}learner", name, self.params.learners)
        entry = self.params.learners[name]
        code, given = self.root / entry.code, {**(entry.model_extra or {}), **changes}
        return specs.NoteLearner(name, code, plugins.learner_options(code, given, prefix))

    def _own_files(self, folder: Path) -> dict[str, Path]:
        return _modules(self.root / folder)


def parse_config(values: Values, root: Path) -> Config:
    return Config(validated(Params, values), root)


def load_config(root: Path, changes: Mapping[str, Any] | None = None) -> Config:
    """The params.yaml in `root`, with `changes` under dotted keys."""
    return parse_config(changed(read_params(root), changes or {}), root)


def _modules(folder: Path) -> dict[str, Path]:
    return {path.stem: path for path in sorted(folder.glob("[!_.]*.py"))}


def _require_known(key: str, value: str, known: Iterable[str]) -> None:
    if value not in known:
        raise PitchpriorError(f"{key}={value} is not known. Choose from {', '.join(known)}.")
