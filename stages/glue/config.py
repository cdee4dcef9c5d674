"""The config that Hydra composed: its values, what they build, and which of them were read."""

import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import lru_cache
from operator import attrgetter
from pathlib import Path
from typing import TYPE_CHECKING, Any

import hydra
from hydra.conf import HydraConf
from hydra.errors import HydraException
from omegaconf import DictConfig, OmegaConf
from omegaconf.errors import OmegaConfBaseException

from glue.building import build
from glue.options import ENTRIES
from glue.passwords import variables_of
from pitchprior.core.draws import NO_DRAW, Draw
from pitchprior.core.errors import PitchpriorError
from pitchprior.experiment import released
from pitchprior.experiment.config import paths
from pitchprior.experiment.config.params import anchored, read_params
from pitchprior.experiment.config.plugins import Placement
from pitchprior.experiment.config.schema import Params
from pitchprior.experiment.config.values import Values, validated
from pitchprior.experiment.datasets import DataSource
from pitchprior.experiment.learners import Learner
from pitchprior.experiment.models import Model

if TYPE_CHECKING:
    from pitchprior.experiment.cell import Cell

_ALWAYS_READ = frozenset({"recipe", "system", "experiment", "out_dir", "download"})
_PAPERS_MODELS = {"sig", "sof", "loo"}


class Config:
    """`config[KEY]` gives a checked value, and the methods build the options of Hydra's groups.

    Both are noted, for `unread`. `params` holds all the values, and notes nothing.
    """

    def __init__(self, composed: DictConfig, runtime: HydraConf, root: Path) -> None:
        """`runtime` is the node `hydra` of the same composition."""
        self.root, self._cwd, self._read = root, Path(runtime.runtime.cwd), set(_ALWAYS_READ)
        self._name, self._typed = str(runtime.job.config_name), as_typed(runtime.overrides.task)
        self.overrides = {_key_of(each): each.partition("=")[2] for each in self._typed}
        # A file in conf/ may also choose by a plain `model: NAME`. The command line prevails.
        plain = (g for g in ENTRIES if isinstance(composed.get(g), str) and g not in self.overrides)
        if choices := [f"{group}={composed[group]}" for group in plain]:
            composed = compose(self._name, (*choices, *self._typed))
            runtime = composed.hydra
        self._composed, self._chosen = composed, runtime.runtime.choices
        self.recipe: str = self._chosen.get("recipe") or paths.OURS
        with hydras_errors():
            keys = (str(key) for key in composed if key not in (*ENTRIES, "hydra"))
            self._sections = anchored({key: _plain(composed[key]) for key in keys}, self._cwd)
        self.params = validated(Params, self._sections | {g: self._chosen.get(g) for g in ENTRIES})

    @classmethod
    def composed(cls, config_name: str, overrides: Sequence[str], root: Path) -> "Config":
        """Another config of the application that is running."""
        composed = compose(config_name, tuple(overrides))
        return cls(composed, composed.hydra, root)

    def __getitem__(self, key: str) -> Any:
        """The value under a dotted key. That of a group is the name of its chosen option."""
        self._read.add(f"{key}._target_" if key in ENTRIES else key)
        if key == "learner" and not self.params.learner:
            return "calibration" if self.data().has_any_key else "fl"
        return attrgetter(key)(self.params)

    def choosing(self, group: str, name: str) -> "Config":
        """With another option of `group`, and every other override."""
        if name == self._chosen.get(group):
            return self
        kept = [each for each in self._typed if _key_of(each).partition(".")[0] != group]
        other = Config.composed(self._name, [*kept, f"{group}={name}"], self.root)
        other._read = self._read
        return other

    def data(self, name: str | None = None) -> DataSource:
        """The chosen data set, or that of this name."""
        return self.choosing("data", name or self["data"])._plugin("data")

    def learner(self, name: str | None = None) -> Learner:
        """Likewise."""
        return self.choosing("learner", name or self["learner"])._plugin("learner")

    def model(self, name: str | None = None) -> Model:
        """Likewise."""
        return self.choosing("model", name or self["model"])._plugin("model")

    def draws(self, model: Model | None = None) -> tuple[Draw, ...]:
        """Those of a model's cells, or all that any model needs.

        Only the authors' solver magnifies rounding. Under the other, a cell is one plain run.
        """
        if (model and not model.has_draws) or self["waveform.solver"] != "lbfgs":
            return (NO_DRAW,)
        draws = self["draws"]
        count = min(draws.count, draws.limits.get(model.name if model else "", draws.count))
        return tuple(Draw(draws.seed, number) for number in range(count))

    def cell(self, model: str | None = None) -> "Cell":
        """The chosen cell, or that of another `model`."""
        from pitchprior.experiment.cell import Cell  # the stages that only train need no scoring

        chosen = self.model(model)
        learner = self.learner(None if chosen.reads_instrument else "generic")
        return Cell(self.data(), learner, chosen, self.recipe, self.draws(chosen))

    def grid_models(self) -> list[Model]:
        """The models that a stage runs: the one that the command line names, or the recipe's."""
        if "model" in self.overrides:
            return [self.model()]
        wanted, entries = self["grid.models"], self.params.models
        removed = _PAPERS_MODELS - set(entries)  # by the user, while a recipe still lists them
        return [self.model(n) for n in (entries if wanted is None else wanted) if n not in removed]

    def grid_learners(self) -> list[str]:
        """Likewise by name: the command line's, or those that dvc.yaml goes through."""
        if "learner" in self.overrides:
            return [self["learner"]]
        return list(read_params(self.root)["learners"])

    def separation(self) -> tuple[Learner, Model]:
        """The learner and the model of the section `separation`."""
        chosen = self["separation"]
        config = self.choosing("learner", chosen.learner)
        options, origins, _ = config._options("learner")
        origins |= {key: f"separation.learner_options.{key}" for key in chosen.learner_options}
        learner = self._build("learner", chosen.learner, options | chosen.learner_options, origins)
        options = {"engine": chosen.engine, "waveform": chosen.waveform}
        origins = {"problems": "separation.engine", "waveform": "separation.waveform"}
        return learner, self._build("model", "separation", options, origins)

    def variables(self, section: str, key: str) -> list[str]:
        """The environment variables that this value comes from."""
        return variables_of(self._composed[section], key)

    def unread(self) -> list[str]:
        """The keys of the command line's overrides that nothing has read so far."""

        def is_read(key: str) -> bool:
            if key in ENTRIES:  # the choice itself, whatever was read of another option
                return f"{key}._target_" in self._read
            pairs = (sorted([f"{key}.", f"{read}."], key=len) for read in self._read)
            return any(longer.startswith(shorter) for shorter, longer in pairs)

        return [key for key in self.overrides if not is_read(key)]

    def _plugin(self, group: str) -> Any:
        return self._build(group, self._chosen[group], *self._options(group))

    def _build(
        self,
        group: str,
        name: str,
        options: Values,
        origins: Mapping[str, str],
        variables: dict[str, list[str]] | None = None,
    ) -> Any:
        has_entry = name in self._sections[ENTRIES[group]]
        options = released.as_target(group, name, options, self.root, has_entry=has_entry)
        place = Placement(name, self.root, variables or {})
        plugin, read = build(group, place, options, origins, self._sections)
        self._read |= read | {f"{ENTRIES[group]}.{name}.{k}" for k in ("_target_", *released.KEYS)}
        return plugin

    def _options(self, group: str) -> tuple[Values, dict[str, str], dict[str, list[str]]]:
        """Merge the chosen plugin's entry in params.yaml with its Hydra file.

        Returns its options, each one's config key, and any environment variables that gave it.
        """
        name, section = self._chosen[group], ENTRIES[group]
        if not isinstance(node := self._composed.get(group), DictConfig):  # a plain name hides it
            node = compose("config", (f"{group}={name}",))[group]
        entry, node = self._sections[section].get(name, {}), _plain(node, resolve=False)
        if group == "data":
            node = released.data_node(name, node, self._sections)
        if "_target_" in entry and not _reference(node.get("_target_")):  # it replaces ours
            node = {k: v for k, v in node.items() if f"{group}.{k}" in self.overrides}
        origins = {key: f"{section}.{name}.{key}" for key in entry}
        origins |= {key: _reference(value) or f"{group}.{key}" for key, value in node.items()}
        # An entry may lack a key that a file refers to, as one of an earlier release does.
        for key, origin in origins.items():
            match origin.split("."):
                case [first, each, option] if first == section:
                    if option not in self._sections[section].get(each, ()):
                        del node[key]
        with hydras_errors(" Add it to params.yaml."):
            own = OmegaConf.create(node, parent=self._composed)
            options = entry | _plain(own)
        variables = {
            key: names
            for key in options
            if (names := variables_of(own if key in node else self._composed[section][name], key))
        }
        return anchored({group: options}, self._cwd)[group], origins, variables


@lru_cache(maxsize=256)
def compose(config_name: str, overrides: tuple[str, ...]) -> DictConfig:
    """Hydra's composition, with its node `hydra`. Clear its cache when the files have changed."""
    with hydras_errors():
        return hydra.compose(config_name, list(overrides), return_hydra_config=True)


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


def _key_of(override: str) -> str:
    return override.lstrip("+~").partition("=")[0]


def _reference(value: object) -> str | None:
    """The key that `value` refers to, if it is such as ${learners.fl.partials}."""
    match = re.fullmatch(r"\$\{([\w.-]+)\}", str(value))
    return match[1] if match else None


def _plain(node: Any, resolve: bool = True) -> Any:
    return OmegaConf.to_container(node, resolve=resolve) if OmegaConf.is_config(node) else node
