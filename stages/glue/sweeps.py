"""Opens a sweep before Hydra launches its jobs, after checking every one that is known by then."""

from collections.abc import Sequence
from itertools import product
from pathlib import Path
from typing import Any, ClassVar

from hydra.core.global_hydra import GlobalHydra
from hydra.core.override_parser.overrides_parser import OverridesParser
from hydra.experimental.callback import Callback
from omegaconf import DictConfig, OmegaConf

from glue import ROOT, Config, load
from glue.config import as_typed, hydras_errors
from pitchprior.core.console import plain_messages, printable
from pitchprior.experiment.runs.sweep import Job, Sweep


def job_of(config: Config, swept: Sequence[str]) -> Job:
    """The job that `config` describes. `swept` are the keys in which the sweep's jobs differ."""
    values = {key: printable(config.overrides[key]) for key in swept}  # figures show them
    return Job(config.checked().cell(), config.params, values)


class SweepCallback(Callback):
    """Hydra's callback, which conf/run.yaml names."""

    # run.py finishes these: Hydra skips its own last callback when a worker dies.
    opened: ClassVar[list["SweepCallback"]] = []

    def on_multirun_start(self, config: DictConfig, **_: Any) -> None:
        """Check the jobs, and start the sweep's parent run."""
        self._folder = Path(config.hydra.sweep.dir).resolve()
        # Any other sweeper is a search, which chooses its jobs as it goes.
        self._is_grid = config.hydra.runtime.choices["hydra/sweeper"] == "basic"
        with plain_messages():  # exits, where Hydra would turn an exception into a warning
            with hydras_errors():
                values = _overrides_by_key(config.hydra)
            self._swept = [key.lstrip("+") for key, each in values.items() if len(set(each)) != 1]
            listed = [each if self._is_grid else each[:1] for each in values.values() if each]
            swept = self._swept if self._is_grid else []
            name = config.hydra.job.config_name
            self._jobs = [
                job_of(Config.composed(name, job, ROOT), swept) for job in product(*listed)
            ]
            title = config.hydra.runtime.choices.get("experiment") or " × ".join(self._swept)
            self._sweep = Sweep(
                self._jobs, self._swept, self._folder, ROOT, f"sweep {title}", is_grid=self._is_grid
            )
            self.opened.append(self)

    def finish(self) -> bool:
        """Report the sweep. Returns whether it succeeded."""
        if not self._is_grid:
            files = self._folder.glob("[0-9]*/.hydra/overrides.yaml")
            tried = sorted(files, key=lambda file: int(file.parents[1].name))
            configs = (load(ROOT, as_typed(OmegaConf.load(file))) for file in tried)
            self._jobs = [job_of(config, self._swept) for config in configs]
        return bool(self._jobs) and self._sweep.finish(self._jobs)


def _overrides_by_key(runtime: DictConfig) -> dict[str, list[str]]:
    """Of the experiment's file and then the command line. An interval has none to list."""
    listed = [f"{key}={values}" for key, values in (runtime.sweeper.get("params") or {}).items()]
    parser = OverridesParser.create(GlobalHydra.instance().config_loader())
    values: dict[str, list[str]] = {}
    for override in parser.parse_overrides([*listed, *as_typed(runtime.overrides.task)]):
        key = override.get_key_element()
        if override.is_discrete_sweep():
            values[key] = [f"{key}={value}" for value in override.sweep_string_iterator()]
        elif override.is_sweep_override():
            values[key] = []
        else:
            values[key] = [override.input_line or key]
    return values
