"""Hydra's callback for sweeps. It validates the jobs before they start, and reports at the end."""

from collections.abc import Sequence
from itertools import product
from pathlib import Path
from typing import Any, ClassVar

from hydra.core.global_hydra import GlobalHydra
from hydra.core.override_parser.overrides_parser import OverridesParser
from hydra.experimental.callback import Callback
from omegaconf import DictConfig, OmegaConf

from glue import ROOT, Config, load
from glue.application import warn_of_unread
from glue.config import as_typed, plain_hydra_errors
from pitchprior.core.console import plain_messages, printable
from pitchprior.core.uris import redacted
from pitchprior.experiment.runs.sweep import Job, Sweep


def job_of(config: Config, swept: Sequence[str]) -> Job:
    """Build the job that `config` describes. `swept` lists the keys that the sweep varies."""
    values = {key: printable(redacted(config.overrides[key])) for key in swept}  # for figures
    options = config.params.study
    if config.variables("study", "value"):  # it may be secret, so label the job as typed
        options = options.model_copy(update={"value": config.overrides.get("study.value")})
    return Job(config.cell(), options, config.params.tracking, values)


class SweepCallback(Callback):
    """The callback that conf/run.yaml installs, which opens and finishes a sweep."""

    # run.py calls `finish` on these, since Hydra skips on_multirun_end when a worker dies.
    opened: ClassVar[list["SweepCallback"]] = []

    def __getstate__(self) -> dict[str, Any]:
        """Pickle no state, since a launcher's workers cannot unpickle the jobs' plugins."""
        return {}

    def on_multirun_start(self, config: DictConfig, **_: Any) -> None:
        """Validate the jobs, and start the sweep's parent run in MLflow."""
        self._folder = Path(config.hydra.sweep.dir).resolve()
        # Any other sweeper is a search, which chooses its jobs as it goes.
        self._is_grid = config.hydra.runtime.choices["hydra/sweeper"] == "basic"
        with plain_messages():  # exits on an error, which Hydra would reduce to a warning
            values = _overrides_by_key(config.hydra, as_typed(config.hydra.overrides.task))
            self._swept = [key.lstrip("+") for key, each in values.items() if len(set(each)) != 1]
            listed = [each if self._is_grid else each[:1] for each in values.values() if each]
            swept = self._swept if self._is_grid else []
            name = config.hydra.job.config_name
            configs = [Config.composed(name, job, ROOT, Path.cwd()) for job in product(*listed)]
            self._jobs = [job_of(each, swept) for each in configs]
            self._resampling = configs[-1].params.bootstrap
            _warn_of_unread(configs, self._jobs)
            title = config.hydra.runtime.choices.get("experiment") or " × ".join(self._swept)
            results = configs[0].params.out_dir or self._folder
            folders = self._folder, results
            self._sweep = Sweep(
                self._jobs, self._swept, folders, f"sweep {title}", is_grid=self._is_grid
            )
            self.opened.append(self)

    def finish(self) -> bool:
        """Write the sweep's tables and figure. Returns whether the sweep succeeded."""
        if not self._is_grid:
            files = self._folder.glob("[0-9]*/.hydra/overrides.yaml")
            tried = sorted(files, key=lambda file: int(file.parents[1].name))
            configs = (load(ROOT, as_typed(OmegaConf.load(file))) for file in tried)
            self._jobs = [job_of(config, self._swept) for config in configs]
        return bool(self._jobs) and self._sweep.finish(self._jobs, self._resampling)


def _overrides_by_key(runtime: DictConfig, overrides: Sequence[str]) -> dict[str, list[str]]:
    """Expand the experiment's and the command line's overrides into `KEY=VALUE` lists, by key.

    The command line takes precedence. A continuous sweep, such as interval(0,1), has an empty list.
    """
    listed = [f"{key}={values}" for key, values in (runtime.sweeper.get("params") or {}).items()]
    with plain_hydra_errors():
        parser = OverridesParser.create(GlobalHydra.instance().config_loader())
        parsed = parser.parse_overrides([*listed, *overrides])
    values: dict[str, list[str]] = {}
    for override in parsed:
        key = override.get_key_element()
        if override.is_discrete_sweep():
            values[key] = [f"{key}={value}" for value in override.sweep_string_iterator()]
        else:
            values[key] = [] if override.is_sweep_override() else [override.input_line or key]
    return values


def _warn_of_unread(configs: Sequence[Config], jobs: Sequence[Job]) -> None:
    """Warn of an override that no job reads, and of a swept key that some jobs do not read."""
    unread = [(job, config.unread(job.cell)) for config, job in zip(configs, jobs) if job.is_wanted]
    for key in configs[0].overrides:
        cells = [job.cell.name for job, keys in unread if key in keys]
        if cells and (len(cells) == len(unread) or key in jobs[0].swept):
            warn_of_unread([key], " or ".join(dict.fromkeys(cells)))
