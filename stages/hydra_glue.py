"""From Hydra to the library's `Config`. The library itself knows nothing of Hydra."""

import os
import re
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

import hydra
from omegaconf import DictConfig, OmegaConf

from pitchprior.core.console import plain_messages
from pitchprior.experiment import store
from pitchprior.experiment.config import Config, parse_config

ROOT = Path(__file__).resolve().parents[1]
_PATH_KEYS = ("own.audio", "own.labels", "out_dir")


def values_of(composed: DictConfig) -> dict[Any, Any]:
    keys = [str(key) for key in composed if key != "hydra"]
    return dict(OmegaConf.to_container(OmegaConf.masked_copy(composed, keys), resolve=True))  # type: ignore[arg-type]


def to_config(composed: DictConfig) -> Config:
    return parse_config(values_of(composed), ROOT)


def launch(function: Callable[[DictConfig], None], config_name: str) -> None:
    os.environ["PITCHPRIOR_ROOT"] = str(ROOT)  # Hydra's search path follows the working directory
    # Workers of other launchers import this module.
    search = filter(None, [str(ROOT / "stages"), os.environ.get("PYTHONPATH")])
    os.environ["PYTHONPATH"] = os.pathsep.join(search)
    sweeping = bool({"-m", "--multirun"} & set(sys.argv))
    sys.argv[1:] = [_quoted(argument, sweeping) for argument in sys.argv[1:]]
    with plain_messages():
        hydra.main(str(ROOT / "conf"), config_name, version_base="1.3")(function)()


def stage(step: Callable[[Config], None]) -> None:
    """Run `step` as a DVC stage, once the tracking server, if there is one, has answered."""

    def main(composed: DictConfig) -> None:
        with plain_messages():
            config = to_config(composed)
            os.chdir(ROOT)
            store.require_reachable(store.tracking_uri(config.tracking.uri, ROOT))
            step(config)

    launch(main, "stage")


def _quoted(argument: str, sweeping: bool) -> str:
    """Hydra's grammar would split a path at a comma, and refuse `=` or a non-Latin letter."""
    key, _, value = argument.partition("=")
    if key not in _PATH_KEYS or value == "null" or value.startswith(("'", '"')):
        return argument
    parts = value.split(",")
    is_list = sweeping and key != "out_dir" and all(Path(part).exists() for part in parts)
    escaped = (
        re.sub(r"(\\*)('|\$\{|$)", lambda m: 2 * m[1] + ("\\" if m[2] else "") + m[2], part)
        for part in (parts if is_list else [value])
    )
    return f"{key}=" + ",".join(f"'{part}'" for part in escaped)
