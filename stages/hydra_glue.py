"""From Hydra to the library's `Config`. The library itself knows nothing of Hydra."""

import os
import re
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

import hydra
from hydra.core.config_store import ConfigStore
from omegaconf import DictConfig, OmegaConf

from glue import ROOT, Config
from pitchprior.core.console import plain_messages
from pitchprior.experiment.config.choices import parse_config
from pitchprior.experiment.config.params import anchored, is_path_key, read_params, with_texts


def to_config(composed: DictConfig, started_in: str) -> Config:
    """Paths from the command line are relative to the folder that it was `started_in`."""
    own = OmegaConf.masked_copy(composed, [str(key) for key in composed if key != "hydra"])
    values: Any = OmegaConf.to_container(own, resolve=True)
    return parse_config(anchored(values, Path(started_in)), ROOT).checked()


def launch(function: Callable[[DictConfig], None]) -> None:
    # Workers of other launchers import this module, and the library that it names.
    search = [str(ROOT / "stages"), str(ROOT / "pipeline"), os.environ.get("PYTHONPATH")]
    os.environ["PYTHONPATH"] = os.pathsep.join(filter(None, search))
    sweeping = bool({"-m", "--multirun"} & set(sys.argv))
    sys.argv[1:] = [_quoted(argument, sweeping) for argument in sys.argv[1:]]
    with plain_messages():
        ConfigStore.instance().store("params", with_texts(read_params(ROOT), _literal))
        hydra.main(str(ROOT / "conf"), "config", version_base="1.3")(function)()


def _literal(text: str) -> str:
    return re.sub(r"(\\*)\$\{", r"\1\1\\${", text)


def _quoted(argument: str, sweeping: bool) -> str:
    """Hydra's grammar would split a path at a comma, and refuse `=` or a non-Latin letter."""
    key, _, value = argument.partition("=")
    if not is_path_key(key.lstrip("+")) or value == "null" or value.startswith(("'", '"')):
        return argument
    parts = value.split(",")
    is_list = sweeping and key != "out_dir" and all(Path(part).exists() for part in parts)
    escaped = (
        re.sub(r"(\\*)('|\$\{|$)", lambda m: 2 * m[1] + ("\\" if m[2] else "") + m[2], part)
        for part in (parts if is_list else [value])
    )
    return f"{key}=" + ",".join(f"'{part}'" for part in escaped)
