"""Compare the published, the reproduced and our own scores, and test the paper's claims."""

from glue import Config, stage
from pitchprior.experiment.reporting.grid_files import write_grid_files


def main(config: Config) -> None:
    """Read artifacts/cells, and write reports/grid.json and the other score files."""
    write_grid_files(config.params.grid.recipes, config.params.bootstrap)


if __name__ == "__main__":
    stage(main)
