"""Starting Hydra on conf/ and params.yaml."""

import os
import re
import subprocess
import sys
from collections.abc import Callable, Sequence
from contextlib import chdir
from functools import wraps
from pathlib import Path

import hydra
from hydra.core.config_store import ConfigStore
from hydra.core.global_hydra import GlobalHydra
from hydra.core.hydra_config import HydraConfig
from omegaconf import DictConfig

from glue import ROOT
from glue.config import Config
from glue.passwords import concealed, concealed_override
from glue.quoting import in_hydras_grammar
from pitchprior.core.console import plain_messages
from pitchprior.core.files import require_writable
from pitchprior.core.memory import keep_freed_memory
from pitchprior.experiment.config.choices import GROUPS, declared_options, require_known
from pitchprior.experiment.config.params import Values, read_params, with_texts


def stage(step: Callable[[Config], None]) -> None:
    """Run `step` in the study's root, or in the `out_dir` that its arguments give."""

    @wraps(step)
    def in_folder(config: Config) -> None:
        require_writable(folder := config.params.out_dir or config.root)
        with chdir(folder):
            step(config)

    launch(in_folder, "config", out_dir=None)


def launch(task: Callable[[Config], object], config_name: str, **values: object) -> None:
    """Run `task` on conf/`config_name`.yaml and the command line. `values` amend params.yaml."""
    arguments = in_hydras_grammar([concealed_override(each) for each in sys.argv[1:]])
    if arguments != sys.argv[1:]:
        sys.exit(subprocess.call([sys.executable, sys.argv[0], *arguments]))
    # Workers of other launchers import this package, and the library that it names.
    search = [str(ROOT / "stages"), str(ROOT / "pipeline"), os.environ.get("PYTHONPATH")]
    os.environ["PYTHONPATH"] = os.pathsep.join(filter(None, search))

    @wraps(task)
    def application(composed: DictConfig) -> object:
        keep_freed_memory()
        with plain_messages():
            return task(Config(composed, HydraConfig.get(), ROOT))

    with plain_messages():
        header = {"help": {"header": sys.modules["__main__"].__doc__ or ""}}
        _register(ROOT, read_params(ROOT) | values | {"hydra": header}, arguments)
        hydra.main(str(ROOT / "conf"), config_name, version_base="1.3")(application)()


def load(root: Path, overrides: Sequence[str] = ()) -> Config:
    """What a script of the study in `root` would get from these overrides."""
    GlobalHydra.instance().clear()
    _register(root, read_params(root), overrides)
    hydra.initialize_config_dir(str(root / "conf"), version_base="1.3")
    return Config.composed("config", overrides, root)


def _register(root: Path, values: Values, overrides: Sequence[str]) -> None:
    """Give Hydra params.yaml as the config `params`, and the options that have no file in conf/."""
    store, options = ConfigStore.instance(), declared_options(root, values, overrides)
    chosen = {group: name for group in GROUPS if (name := values.pop(group))}
    for group, nodes in options.items():
        files = [file.stem for file in sorted(root.glob(f"conf/{group}/*.yaml"))]
        store.repo.pop(group, None)  # those of a study that was loaded earlier
        for name in nodes.keys() - set(files):
            store.store(name, nodes[name], group, "_global_" if "defaults" in nodes[name] else None)
        if group in chosen:
            require_known(group, chosen[group], dict.fromkeys([*files, *nodes]))
    defaults = ["_self_", *({f"override {group}": name} for group, name in chosen.items())]
    store.store("params", {"defaults": defaults, **with_texts(values, _literal)})


def _literal(text: str) -> str:
    return concealed(text) or re.sub(r"(\\*)\$\{", r"\1\1\\${", text)
