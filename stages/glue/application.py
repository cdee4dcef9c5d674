"""Start a Hydra application on conf/ and params.yaml."""

import os
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import chdir
from functools import wraps
from pathlib import Path

import hydra
from hydra.conf import HydraConf
from hydra.core.global_hydra import GlobalHydra
from hydra.core.hydra_config import HydraConfig
from hydra.types import RunMode
from omegaconf import DictConfig

from glue import ROOT
from glue.config import Config, compose
from glue.options import register
from glue.passwords import concealed_override, redact_saved_configs
from glue.quoting import in_hydras_grammar
from pitchprior.core.console import plain_messages, warn
from pitchprior.core.files import require_writable
from pitchprior.core.memory import keep_freed_memory
from pitchprior.experiment.config.params import read_params


def stage(step: Callable[[Config], None]) -> None:
    """Run `step` as a Hydra application, in the study's folder or in `out_dir` if it is given."""

    @wraps(step)
    def in_folder(config: Config) -> None:
        require_writable(folder := config.params.out_dir or config.root)
        with chdir(folder):
            step(config)

    launch(in_folder, "config", out_dir=None)


def warn_of_unread(keys: Sequence[str], method: str) -> None:
    """Warn that the overrides `keys` have no effect on `method`, such as "sig-fl"."""
    for key in keys:
        warn(f"{key} has no effect: {method} does not read it. Check the name, or leave it out.")


def launch(task: Callable[[Config], object], config_name: str, **values: object) -> None:
    """Compose conf/`config_name`.yaml with the command line, and run `task` on the result.

    `values` replace top-level keys of params.yaml.
    """
    sys.argv[1:] = in_hydras_grammar([concealed_override(each) for each in sys.argv[1:]])
    # The worker processes of Hydra's launchers must import this package and the same library.
    search = [str(ROOT / "stages"), str(ROOT / "pipeline"), os.environ.get("PYTHONPATH")]
    os.environ["PYTHONPATH"] = os.pathsep.join(filter(None, search))

    @wraps(task)
    def application(composed: DictConfig) -> object:
        keep_freed_memory()
        with plain_messages():
            redact_saved_configs(_saved_configs(runtime := HydraConfig.get()))
            return task(Config(composed, runtime, ROOT, Path(runtime.runtime.cwd)))

    with plain_messages():
        header = {"help": {"header": sys.modules["__main__"].__doc__ or ""}}
        register(ROOT, read_params(ROOT) | values | {"hydra": header}, sys.argv[1:])
        hydra.main(str(ROOT / "conf"), config_name, version_base="1.3")(application)()


def _saved_configs(runtime: HydraConf) -> Iterator[Path]:
    """Yield the files in which Hydra has saved this job's config."""
    if runtime.output_subdir:
        yield from Path(runtime.runtime.output_dir, runtime.output_subdir).glob("*.yaml")
    if runtime.mode == RunMode.MULTIRUN:
        yield Path(runtime.runtime.cwd, runtime.sweep.dir, "multirun.yaml")


def load(root: Path, overrides: Sequence[str] = ()) -> Config:
    """Compose the config that a script of the study in `root` would get from `overrides`."""
    GlobalHydra.instance().clear()
    compose.cache_clear()
    register(root, read_params(root), overrides)
    hydra.initialize_config_dir(str(root / "conf"), version_base="1.3")
    return Config.composed("config", overrides, root, Path.cwd())
