"""Validate the config that Hydra composed, and build its data set, learner and model."""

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
from pitchprior.experiment.config.params import PAPERS_ENTRIES, read_params, with_absolute_paths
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
    """A composed config. `params` holds its validated values, and the methods build plugins."""

    def __init__(self, composed: DictConfig, runtime: HydraConf, root: Path, cwd: Path) -> None:
        """Validate `composed`. `runtime` is its `hydra` node, and relative paths start at `cwd`."""
        self.root, self._cwd = root, cwd
        self._name, self._typed = str(runtime.job.config_name), as_typed(runtime.overrides.task)
        self.overrides = {_key_of(each): each.partition("=")[2] for each in self._typed}
        # A file in conf/ may choose with a plain `model: NAME`, unless the command line chooses.
        plain = (g for g in ENTRIES if isinstance(composed.get(g), str) and g not in self.overrides)
        if choices := [f"{group}={composed[group]}" for group in plain]:
            composed = compose(self._name, (*choices, *self._typed))
            runtime = composed.hydra
        self._composed, self._chosen = composed, runtime.runtime.choices
        self.recipe: str = self._chosen.get("recipe") or paths.OURS
        with plain_hydra_errors():
            keys = (str(key) for key in composed if key not in (*ENTRIES, "hydra"))
            self._sections = with_absolute_paths({key: _plain(composed[key]) for key in keys}, cwd)
        self.params = validated(Params, self._sections | {g: self._chosen.get(g) for g in ENTRIES})

    @classmethod
    def composed(cls, name: str, overrides: Sequence[str], root: Path, cwd: Path) -> "Config":
        """Compose conf/`name`.yaml with `overrides`. Hydra must already be initialised."""
        composed = compose(name, tuple(overrides))
        return cls(composed, composed.hydra, root, cwd)

    def data(self, name: str | None = None) -> DataSource:
        """Build the data set `name`, by default the chosen one."""
        return self._instantiate("data", name or self.params.data)

    def learner(self, name: str | None = None) -> Learner:
        """Build the learner `name`, by default the chosen one.

        If none was chosen, it is `calibration` on whole pieces and `fl` otherwise.
        """
        name = name or self.params.learner or ("calibration" if self.data().has_any_key else "fl")
        return self._instantiate("learner", name)

    def model(self, name: str | None = None) -> Model:
        """Build the model `name`, by default the chosen one."""
        return self._instantiate("model", name or self.params.model)

    def draws(self, model: Model | None = None) -> tuple[Draw, ...]:
        """Return the repeated runs of `model`, or without one, all that any model needs.

        Only the authors' solver, lbfgs, amplifies rounding errors. The other is run just once.
        """
        if (model and not model.has_draws) or self.params.waveform.solver != "lbfgs":
            return (NO_DRAW,)
        draws = self.params.draws
        count = min(draws.count, draws.limits.get(model.name if model else "", draws.count))
        return tuple(Draw(draws.seed, number) for number in range(count))

    def cell(self, model: str | None = None) -> "Cell":
        """Build the cell of the chosen data set and learner, with the chosen model or `model`."""
        from pitchprior.experiment.cell import Cell  # imported late, as it loads the scoring code

        chosen = self.model(model)
        learner = self.learner(None if chosen.reads_instrument else "generic")
        return Cell(self.data(), learner, chosen, self.recipe, self.draws(chosen))

    def grid_models(self) -> list[Model]:
        """Build the models that a stage runs: the one on the command line, or `grid.models`."""
        if "model" in self.overrides:
            return [self.model()]
        wanted, entries = self.params.grid.models, self.params.models
        removed = PAPERS_ENTRIES["model"].keys() - entries  # a recipe may still list these
        return [self.model(n) for n in (entries if wanted is None else wanted) if n not in removed]

    def grid_learners(self) -> list[str]:
        """Return the learners to evaluate: the one on the command line, or the whole grid's."""
        if "learner" in self.overrides:
            return [self.learner().name]
        return [*self.params.grid.controls, *read_params(self.root)["learners"]]

    def separation(self) -> tuple[Learner, Model]:
        """Build the learner and the model that the section `separation` describes."""
        chosen = self.params.separation
        learner = self._instantiate("learner", chosen.learner, chosen.learner_options)
        model_options = {"waveform": chosen.waveform, "test": "whole"}
        return learner, self._instantiate("model", chosen.engine, model_options)

    def variables(self, section: str, key: str) -> list[str]:
        """Return the environment variables that the value of `section`.`key` comes from."""
        return variables_of(self._composed[section], key)

    def unread(self, cell: "Cell") -> list[str]:
        """Return the keys of the command-line overrides that have no effect on `cell`."""
        read = {*_READ_BY_EVERY_JOB, *(["draws"] if cell.draws != (NO_DRAW,) else [])}
        plugins = {"data": cell.data, "learner": cell.learner, "model": cell.model}
        for group, plugin in plugins.items():
            node = self._node(group, plugin.name)
            read |= {f"{group}.{key}" for key in node}
            read |= set(filter(None, map(_reference, node.values())))
            entry = f"{ENTRIES[group]}.{plugin.name}"
            read |= {
                f"{entry}.{k}" for k in plugin.options() if f"{group}.{k}" not in self.overrides
            }
            read |= {key for key, _ in flattened(plugin.options())}  # keys of inherited sections

        def is_read(key: str) -> bool:
            if key in plugins:
                return plugins[key].name == self._chosen[key]
            # An override counts if its key is read, or lies above or below a key that is.
            pairs = (sorted([f"{key}.", f"{each}."], key=len) for each in read)
            return any(longer.startswith(shorter) for shorter, longer in pairs)

        return [key for key in self.overrides if not is_read(key)]

    def _node(self, group: str, name: str) -> Values:
        """Merge a plugin's entry in params.yaml with its Hydra config, which takes precedence.

        Interpolations are left unresolved, so that each option's config key can be traced.
        """
        section = ENTRIES[group]
        entry = {
            key: f"${{{section}.{name}.{key}}}" for key in self._sections[section].get(name, ())
        }
        node = self._composed.get(group) if name == self._chosen.get(group) else None
        if not isinstance(node, DictConfig):
            if entry and group != "data" and not (self.root / f"conf/{group}/{name}.yaml").exists():
                return PAPERS_ENTRIES[group].get(name, {}) | entry  # quicker than composing
            sections = ENTRIES.values()
            kept = (each for each in self._typed if _key_of(each).partition(".")[0] in sections)
            node = compose("config", (*kept, f"{group}={name}"))[group]
        node = _plain(node, resolve=False)
        # A user's own set replaces a public set of the same name.
        is_public = str(node.get("_target_")).endswith(".ListedSet")
        return entry if is_public and OWN_SET_KEYS & entry.keys() else entry | node

    def _instantiate(self, group: str, name: str, separating: Values | None = None) -> Any:
        """Build the plugin `name` of a Hydra group.

        `separating` holds options from the section `separation`, which replace the plugin's own.
        """
        unresolved = self._node(group, name)
        with plain_hydra_errors(" Add it to params.yaml."):
            node = OmegaConf.create(unresolved, parent=self._composed)
            options = with_absolute_paths({group: _plain(node)}, self._cwd)[group]
        options |= separating or {}
        variables = {key: names for key in unresolved if (names := variables_of(node, key))}
        options = with_layout(name, options) if group == "data" else options
        require_target(group, name, options)
        located(target := options["_target_"], self.root)  # unlike Hydra, this names the line
        # `instantiate` resolves interpolations again, so a literal ${ is hidden in a UserString.
        given = with_each(str, options, lambda text: UserString(text) if "${" in text else text)
        with plain_hydra_errors():
            made = instantiate(given, _partial_=True, _convert_="all")
        keywords = with_each(UserString, made.keywords, str)
        kind, options = class_around(group, target, made.func, keywords)

        def key_of(option: str) -> str:
            if option in (separating or ()):
                section = "separation.learner_options" if group == "learner" else "separation"
                return f"{section}.{option}"
            if option not in unresolved and option in self._sections:  # an inherited section
                return option
            return _reference(unresolved.get(option)) or f"{group}.{option}"

        place = Placement(name, self.root, variables)
        return build(group, kind, options, place, self._sections, key_of)


@lru_cache(maxsize=256)
def compose(config_name: str, overrides: tuple[str, ...]) -> DictConfig:
    """Compose a config, including its `hydra` node. Clear the cache when conf/ changes."""
    with plain_hydra_errors():
        return hydra.compose(config_name, list(overrides), return_hydra_config=True)


@contextmanager
def plain_hydra_errors(remedy: str = "") -> Iterator[None]:
    """Re-raise Hydra's errors as `PitchpriorError`, which is printed without a traceback."""
    try:
        yield
    except (HydraException, OmegaConfBaseException) as error:
        text = str(error).partition("\n\nConfig search path")[0].partition("\n    full_key")[0]
        raise PitchpriorError(f"{' '.join(text.split()).rstrip('.')}.{remedy}") from error


def as_typed(overrides: Any) -> list[str]:
    """Return Hydra's overrides as they were typed. Resolving them would reveal passwords."""
    return _plain(overrides, resolve=False)


def _key_of(override: str) -> str:
    return override.lstrip("+~").partition("=")[0]


def _reference(value: object) -> str | None:
    """Return the key that an interpolation such as ${learners.fl.partials} names, or None."""
    match = re.fullmatch(r"\$\{([\w.-]+)\}", str(value))
    return match[1] if match else None


def _plain(node: Any, resolve: bool = True) -> Any:
    return OmegaConf.to_container(node, resolve=resolve) if OmegaConf.is_config(node) else node
