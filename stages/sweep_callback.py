"""Opens a sweep before Hydra launches its jobs, after checking every one of them."""

from pathlib import Path
from typing import Any, ClassVar

from hydra._internal.core_plugins.basic_sweeper import BasicSweeper
from hydra.core.global_hydra import GlobalHydra
from hydra.core.override_parser.overrides_parser import OverridesParser
from hydra.errors import HydraException
from hydra.experimental.callback import Callback
from omegaconf import DictConfig
from omegaconf.errors import OmegaConfBaseException

from hydra_glue import to_config
from pitchprior.core.console import plain_messages
from pitchprior.core.errors import PitchpriorError
from pitchprior.experiment.runs.sweep import Job, Sweep


class SweepCallback(Callback):
    # run.py finishes these: Hydra skips its own last callback when a worker dies.
    opened: ClassVar[list[Sweep]] = []

    def on_multirun_start(self, config: DictConfig, **_: Any) -> None:
        with plain_messages():  # exits, where Hydra would turn an exception into a warning
            try:
                jobs = _jobs(config)
            except (HydraException, OmegaConfBaseException) as error:
                raise PitchpriorError(str(error)) from error
            name = config.hydra.runtime.choices.get("experiment") or " × ".join(jobs[0].swept)
            self.opened.append(Sweep(jobs, Path(config.hydra.sweep.dir).resolve(), f"sweep {name}"))


def _jobs(config: DictConfig) -> list[Job]:
    listed = [f"{key}={values}" for key, values in (config.hydra.sweeper.params or {}).items()]
    overrides = OverridesParser.create().parse_overrides([*listed, *config.hydra.overrides.task])
    (arguments,) = BasicSweeper.split_arguments(overrides, None)
    settings = [dict(each.lstrip("+").partition("=")[::2] for each in job) for job in arguments]
    keys = [key for key in settings[0] if len({job[key] for job in settings}) > 1]
    loader = GlobalHydra.instance().config_loader()
    return [
        Job(
            to_config(loader.load_sweep_config(config, list(job)), config.hydra.runtime.cwd),
            {k: values[k] for k in keys},
        )
        for job, values in zip(arguments, settings)
    ]
