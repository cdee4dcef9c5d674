"""Record the checksums of your plugins' code and files, which dvc.yaml cannot list in advance."""

from collections.abc import Callable, Iterable

from glue import Config, stage
from pitchprior.core.files import write_json
from pitchprior.experiment.config import paths
from pitchprior.experiment.config.plugins import Plugin, PluginError


def main(config: Config) -> None:
    """Write artifacts/imports, with the files that the learners and models import or name."""
    write_json(paths.IMPORTS / "learners.json", _sources(config.params.learners, config.learner))
    write_json(paths.IMPORTS / "models.json", _sources(config.params.models, config.model))


def _sources(names: Iterable[str], plugin_of: Callable[[str], Plugin]) -> dict[str, str]:
    checksums: dict[str, str] = {}
    for name in names:
        try:
            checksums |= plugin_of(name).sources()
        except PluginError:  # a broken file stops only the stages that use it
            checksums[name] = "cannot be loaded"
    return checksums


if __name__ == "__main__":
    stage(main)
