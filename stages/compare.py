"""Set the published grid, its reproduction and ours side by side, and judge the paper's claims."""

from glue import Config, stage
from pitchprior.experiment.config.values import Values
from pitchprior.experiment.reporting.comparison import write_comparison


def reads(config: Config) -> Values:
    """The grid's recipes, and how to resample."""
    return {"recipes": config["grid.recipes"], "resampling": config["bootstrap"]}


if __name__ == "__main__":
    stage(write_comparison, reads)
