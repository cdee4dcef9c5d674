"""Set the published grid, its reproduction and ours side by side, and judge the paper's claims."""

from glue import Config, stage
from pitchprior.experiment.reporting.grid_files import write_grid_files


def main(config: Config) -> None:
    """Reads artifacts/cells, and writes reports/grid.json and its companions."""
    write_grid_files(config.params.grid.recipes, config.params.bootstrap)


if __name__ == "__main__":
    stage(main)
