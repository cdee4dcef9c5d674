"""Rank the cells over the chord tests that `make ranking` has evaluated."""

from glue import Config, stage
from pitchprior.core.files import write_text
from pitchprior.experiment.config import paths
from pitchprior.experiment.reporting.cells import read_cells
from pitchprior.experiment.reporting.ranking import report_ranking


def main(config: Config) -> None:
    """Reads artifacts/chords, and writes reports/ranking."""
    folders = {
        (name, test.name): cell.folder
        for test in sorted(paths.CHORDS.iterdir())
        for name, cell in read_cells(test / paths.cells(config.recipe)).items()
    }
    text = report_ranking(folders, config.params.bootstrap, paths.RANKING)
    write_text(paths.RANKING / "table.md", text + "\n")
    print(text)


if __name__ == "__main__":
    stage(main)
