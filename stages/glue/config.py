"""From the config that Hydra composed to the data set, the learner and the model that it names."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import hydra
from hydra.conf import HydraConf
from hydra.errors import HydraException, InstantiationException
from omegaconf import DictConfig, OmegaConf
from omegaconf.errors import OmegaConfBaseException

from pitchprior.core.errors import PitchpriorError
from pitchprior.experiment.config import choices, paths, plugins, specs
from pitchprior.experiment.config.params import Values, anchored, read_params
from pitchprior.experiment.config.schema import Params, explained, validated


class Config:
    """`params` holds the checked values. The methods build the options of the config groups.

    Without a name they build the chosen option, with its overrides, such as `learner.partials=7`.
    """

    def __init__(self, composed: DictConfig, runtime: HydraConf, root: Path) -> None:
        """`runtime` is the node `hydra` of the same composition."""
        self.root, self._composed, self._cwd = root, composed, Path(runtime.runtime.cwd)
        self._chosen = runtime.runtime.choices
        self.recipe: str = self._chosen.get("recipe") or paths.OURS
        pairs = (each.lstrip("+~").partition("=") for each in as_typed(runtime.overrides.task))
        self.overrides = {key: value for key, _, value in pairs}  # of the command line
        with hydras_errors():
            sections = (key for key in composed if key not in (*choices.GROUPS, "hydra"))
            values = {str(key): _plain(composed[key]) for key in sections}
        names = {group: self._name(group) for group in choices.GROUPS}
        self.params = validated(Params, anchored(values, self._cwd) | names)

    @classmethod
    def composed(cls, config_name: str, overrides: Sequence[str], root: Path) -> "Config":
        """Another config of the application that is running."""
        with hydras_errors():
            composed = hydra.compose(config_name, list(overrides), return_hydra_config=True)
        return cls(composed, composed.hydra, root)

    def cell(self, model: str | None = None) -> specs.Cell:
        """The chosen cell, or that of another `model`."""
        data, chosen = self.data(), self.model(model)
        learner = specs.Generic() if isinstance(chosen, specs.BasicPitch) else self.learner()
        cell = specs.Cell(data, learner, chosen, self.recipe)
        if isinstance(chosen, specs.WaveformModel):
            return replace(cell, draws=self.params.draws_of(chosen.name))
        return cell

    def data(self) -> specs.Data:
        """The chosen data set."""
        params, home = self.params, paths.home_of(self.root)
        node, own = self._option("data", params.data), choices.own_data(params)
        if own and own["_target_"] != node.get("_target_"):  # the user's set hides ours of its name
            node = own
        values = anchored({"data": self._resolved(node)}, self._cwd)["data"]
        with explained("data."):
            return specs.Data(params.data, _target(values)(), params.noise, params.download, home)

    def learner(self, name: str = "", changes: Mapping[str, Any] | None = None) -> specs.Learner:
        """A learner, with its options under `learners`, then those of its file, then `changes`."""
        name = name or self.params.learner or ("calibration" if self.data().is_pieces else "fl")
        entry, node = self.params.learners.get(name), self._option("learner", name)
        given = dict(entry.model_extra or {}) if entry else {}
        absent = {k for k, v in node.items() if v == f"${{learners.{name}.{k}}}"} - set(given)
        options = given | self._resolved({k: v for k, v in node.items() if k not in absent})
        if code := choices.learner_file(name, self.params, self.root):
            learn = plugins.function_at(code, "learn")
            # It may replace one of ours, whose options it need not have.
            stock = {key for key in node if "_target_" in node and not plugins.takes(learn, key)}
            options = {
                k: v for k, v in options.items() if k not in (*stock, "_target_", "_partial_")
            }
        else:
            build = _target(options)
            if isinstance(build.func, type):
                with explained("learner."):
                    return build()
            learn, options = build.func, build.keywords
        prefix = "separation." if changes else f"learners.{name}."
        checked = plugins.learner_options(learn, options | dict(changes or {}), prefix)
        return specs.NoteLearner(name, learn, checked, code)

    def model(self, name: str | None = None) -> specs.Model:
        """A model, with its settings."""
        name = name or self.params.model
        build = _target(self._resolved(self._option("model", name)))
        with explained("model."):
            return choices.located(build(name=name), self.root)

    def grid_models(self) -> list[str]:
        """The models that a stage runs: the one that the command line names, or the recipe's."""
        if "model" in self.overrides:
            return [self.params.model]
        wanted, entries = self.params.grid.models, self.params.models
        # A recipe may list one of the paper's models that the user has taken out of `models`.
        removed = set(choices.PAPER_MODELS) - set(entries)
        return [name for name in (entries if wanted is None else wanted) if name not in removed]

    def grid_learners(self) -> list[str]:
        """Likewise: the one that the command line names, or those that dvc.yaml goes through."""
        if "learner" in self.overrides:
            return [self.learner().name]
        return list(read_params(self.root)["learners"])

    def separation(self) -> tuple[specs.Learner, specs.WaveformModel]:
        """The learner and the model of the section `separation`."""
        chosen = self.params.separation
        model = choices.separation_model(self.params, self.root)
        return self.learner(chosen.learner, chosen.learner_options), model

    def checked(self) -> "Config":
        """Refuse any wrong value, used or not. A broken file stops only the runs that use it."""
        for name in self.params.learners:
            with suppress(plugins.PluginError):
                self.learner(name)
        for name, entry in self.params.models.items():
            choices.problems_file(name, entry.engine, self.root)
        with suppress(plugins.PluginError):
            self.separation()
        self.data()
        return self

    def _name(self, group: str) -> str | None:
        """A file in conf/ may also choose by a plain `model: NAME`. The command line prevails."""
        value = self._composed.get(group)
        if group not in self.overrides and not isinstance(value, DictConfig):
            return value
        if group == "learner" and isinstance(self._composed.get("data"), str):
            named = group in self.overrides or read_params(self.root)[group]
            if self._chosen.get(group) == "fl" and not named:
                return None  # then the data set's file, which would choose it, was not read
        return self._chosen.get(group)

    def _option(self, group: str, name: str) -> Values:
        """As its file has it, with its references."""
        node = self._composed.get(group)
        if name != self._chosen.get(group) or not isinstance(node, DictConfig):
            with hydras_errors():
                file = self.root / "conf" / group / f"{name}.yaml"
                node = OmegaConf.load(file) if file.is_file() else None
                if node is None or "defaults" in node:  # only then is Hydra's slow way needed
                    is_data = group == "data"  # whose file may choose a learner too
                    source = ("config", [f"data={name}"]) if is_data else (f"{group}/{name}", [])
                    node = hydra.compose(*source)[group]
        return _plain(node, resolve=False)

    def _resolved(self, node: Values) -> Values:
        with hydras_errors(" Add it to params.yaml."):
            return _plain(OmegaConf.create(node, parent=self._composed))


@contextmanager
def hydras_errors(remedy: str = "") -> Iterator[None]:
    """As errors of our own, which are printed without a trace."""
    try:
        yield
    except (HydraException, OmegaConfBaseException) as error:
        text = str(error).partition("\n\nConfig search path")[0].partition("\n    full_key")[0]
        raise PitchpriorError(f"{' '.join(text.split()).rstrip('.')}.{remedy}") from error


def as_typed(overrides: Any) -> list[str]:
    """Hydra's list of overrides. Reading it plainly would resolve a concealed password."""
    return _plain(overrides, resolve=False)


def _plain(node: Any, resolve: bool = True) -> Any:
    return OmegaConf.to_container(node, resolve=resolve) if OmegaConf.is_config(node) else node


def _target(values: Values) -> partial[Any]:
    """The `_target_`, with the other values as its arguments."""
    if "_target_" not in values:
        raise PitchpriorError("a file in conf/ lacks its `_target_`. See docs/extending.md.")
    try:
        return hydra.utils.instantiate(values, _partial_=True, _convert_="all")
    except InstantiationException as error:
        cause = " ".join(str(error.__cause__ or error).split())
        raise plugins.PluginError(f"_target_ {values['_target_']}: {cause}") from error
