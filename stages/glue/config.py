"""The config that Hydra composed: its checked values, and the objects that it builds."""

import re
from collections import UserString
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import lru_cache
from pathlib import Path
from typing import TYPE_CHECKING, Any

import hydra
from hydra.conf import HydraConf
from hydra.errors import HydraException
from hydra.utils import instantiate
from omegaconf import DictConfig, OmegaConf
from omegaconf.errors import OmegaConfBaseException

from glue.options import ENTRIES, OWN_SET_KEYS
from glue.passwords import variables_of
from pitchprior.core.draws import NO_DRAW, Draw
from pitchprior.core.errors import PitchpriorError
from pitchprior.experiment.building import build, class_around, with_layout
from pitchprior.experiment.config import paths
from pitchprior.experiment.config.params import PAPERS_ENTRIES, anchored, read_params
from pitchprior.experiment.config.plugins import Placement, located
from pitchprior.experiment.config.retired import require_target
from pitchprior.experiment.config.schema import Params
from pitchprior.experiment.config.values import Values, flattened, validated, with_each
from pitchprior.experiment.datasets import DataSource
from pitchprior.experiment.learners import Learner
from pitchprior.experiment.models import Model

if TYPE_CHECKING:
    from pitchprior.experiment.cell import Cell

_READ_BY_EVERY_JOB = (
    *("recipe", "system", "experiment", "out_dir"),
    *("download", "study", "tracking", "bootstrap"),
)


class Config:
    """`params` holds the values, and the methods build the options of Hydra's groups."""

    def __init__(self, composed: DictConfig, runtime: HydraConf, root: Path, cwd: Path) -> None:
        """`runtime` is its node `hydra`. The command line's paths count from `cwd`."""
        self.root, self._cwd = root, cwd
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
            self._sections = anchored({key: _plain(composed[key]) for key in keys}, cwd)
        self.params = validated(Params, self._sections | {g: self._chosen.get(g) for g in ENTRIES})

    @classmethod
    def composed(cls, name: str, overrides: Sequence[str], root: Path, cwd: Path) -> "Config":
        """Another config of the application that is running."""
        composed = compose(name, tuple(overrides))
        return cls(composed, composed.hydra, root, cwd)

    def data(self, name: str | None = None) -> DataSource:
        """The chosen data set, or that of this name."""
        return self._instantiate("data", name or self.params.data)

    def learner(self, name: str | None = None) -> Learner:
        """Likewise. Without a choice, it is FL, or on whole pieces calibration."""
        name = name or self.params.learner or ("calibration" if self.data().has_any_key else "fl")
        return self._instantiate("learner", name)

    def model(self, name: str | None = None) -> Model:
        """Likewise."""
        return self._instantiate("model", name or self.params.model)

    def draws(self, model: Model | None = None) -> tuple[Draw, ...]:
        """Those of a model's cells, or all that any model needs.

        Only the authors' solver magnifies rounding. Under the other, a cell is one plain run.
        """
        if (model and not model.has_draws) or self.params.waveform.solver != "lbfgs":
            return (NO_DRAW,)
        draws = self.params.draws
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
        wanted, entries = self.params.grid.models, self.params.models
        removed = PAPERS_ENTRIES["model"].keys() - entries  # while a recipe still lists them
        return [self.model(n) for n in (entries if wanted is None else wanted) if n not in removed]

    def grid_learners(self) -> list[str]:
        """Likewise by name: the command line's, or those that dvc.yaml goes through."""
        if "learner" in self.overrides:
            return [self.learner().name]
        return [*self.params.grid.controls, *read_params(self.root)["learners"]]

    def separation(self) -> tuple[Learner, Model]:
        """The learner and the model of the section `separation`."""
        chosen = self.params.separation
        learner = self._instantiate("learner", chosen.learner, chosen.learner_options)
        model = self._instantiate(
            "model", chosen.engine, {"waveform": chosen.waveform, "test": "whole"}
        )
        return learner, model

    def variables(self, section: str, key: str) -> list[str]:
        """The environment variables that this value comes from."""
        return variables_of(self._composed[section], key)

    def unread(self, cell: "Cell") -> list[str]:
        """The keys of the command line's overrides that a job on `cell` does not read."""
        read = {*_READ_BY_EVERY_JOB, *(["draws"] if cell.draws != (NO_DRAW,) else [])}
        plugins = {"data": cell.data, "learner": cell.learner, "model": cell.model}
        for group, plugin in plugins.items():
            node = self._node(group, plugin.name)
            origins = {key: _reference(node.get(key)) for key in node}
            read |= {f"{group}.{key}" for key in node} | set(filter(None, origins.values()))
            entry = f"{ENTRIES[group]}.{plugin.name}"
            read |= {
                f"{entry}.{k}" for k in plugin.options() if f"{group}.{k}" not in self.overrides
            }
            read |= {key for key, _ in flattened(plugin.options())}  # of the sections it inherits

        def is_read(key: str) -> bool:
            if key in plugins:
                return plugins[key].name == self._chosen[key]
            pairs = (sorted([f"{key}.", f"{each}."], key=len) for each in read)
            return any(longer.startswith(shorter) for shorter, longer in pairs)

        return [key for key in self.overrides if not is_read(key)]

    def _node(self, group: str, name: str) -> Values:
        """An option's entry in params.yaml under its Hydra file, with nothing resolved."""
        section = ENTRIES[group]
        entry = {
            key: f"${{{section}.{name}.{key}}}" for key in self._sections[section].get(name, ())
        }
        node = self._composed.get(group) if name == self._chosen.get(group) else None
        if not isinstance(node, DictConfig):
            if entry and group != "data" and not (self.root / f"conf/{group}/{name}.yaml").exists():
                return PAPERS_ENTRIES[group].get(name, {}) | entry  # which spares a composition
            kept = (
                each for each in self._typed if _key_of(each).partition(".")[0] in ENTRIES.values()
            )
            node = compose("config", (*kept, f"{group}={name}"))[group]
        node = _plain(node, resolve=False)
        # A user's set may have the name of a public one.
        is_public = str(node.get("_target_")).endswith(".ListedSet")
        return entry if is_public and OWN_SET_KEYS & entry.keys() else entry | node

    def _instantiate(self, group: str, name: str, separating: Values | None = None) -> Any:
        """`separating` holds the options that the section `separation` replaces."""
        unresolved = self._node(group, name)
        with hydras_errors(" Add it to params.yaml."):
            node = OmegaConf.create(unresolved, parent=self._composed)
            options = anchored({group: _plain(node)}, self._cwd)[group] | (separating or {})
        variables = {key: names for key in unresolved if (names := variables_of(node, key))}
        options = with_layout(name, options) if group == "data" else options
        require_target(group, name, options)
        located(target := options["_target_"], self.root)  # Hydra's error would not name the line
        # Hydra resolves what it is given once more, so a literal ${ goes as an object.
        given = with_each(str, options, lambda text: UserString(text) if "${" in text else text)
        with hydras_errors():
            made = instantiate(given, _partial_=True, _convert_="all")
        kind, options = class_around(
            group, target, made.func, with_each(UserString, made.keywords, str)
        )

        def key_of(option: str) -> str:
            if option in (separating or ()):
                return f"separation.{'learner_options.' * (group == 'learner')}{option}"
            inherited = option in self._sections and option not in unresolved
            return _reference(unresolved.get(option)) or (
                option if inherited else f"{group}.{option}"
            )

        place = Placement(name, self.root, variables)
        return build(group, kind, options, place, self._sections, key_of)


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
