"""The jobs of a sweep, worked out before Hydra launches any."""

from collections.abc import Sequence
from itertools import product
from pathlib import Path

from hydra.core.global_hydra import GlobalHydra
from hydra.core.override_parser.overrides_parser import OverridesParser
from hydra.core.override_parser.types import Override
from omegaconf import DictConfig

from glue.config import Config, compose, hydras_errors


def overrides_by_key(runtime: DictConfig, overrides: Sequence[str]) -> dict[str, list[str]]:
    """Those of the experiment's file and then the command line's. An interval has none to list.

    `runtime` is the config's node `hydra`.
    """
    listed = [f"{key}={values}" for key, values in (runtime.sweeper.get("params") or {}).items()]
    values: dict[str, list[str]] = {}
    for override in _parsed([*listed, *overrides]):
        key = override.get_key_element()
        if override.is_discrete_sweep():
            values[key] = [f"{key}={value}" for value in override.sweep_string_iterator()]
        elif override.is_sweep_override():
            values[key] = []
        else:
            values[key] = [override.input_line or key]
    return values


def configs_of(overrides: Sequence[str], root: Path) -> list[Config]:
    """The config of each job that a script would run on these overrides. Most run one."""
    fixed = (
        text for text, each in zip(overrides, _parsed(overrides)) if not each.is_sweep_override()
    )
    values = overrides_by_key(compose("config", tuple(fixed)).hydra, overrides)
    return [Config.composed("config", job, root) for job in product(*values.values())]


def _parsed(overrides: Sequence[str]) -> list[Override]:
    with hydras_errors():
        parser = OverridesParser.create(GlobalHydra.instance().config_loader())
        return parser.parse_overrides(list(overrides))
