"""Draw the figures, write the report and print what was found."""

from collections.abc import Sequence
from pathlib import Path

from glue import ROOT, Config, stage
from pitchprior.experiment.config import paths
from pitchprior.experiment.config.values import Values
from pitchprior.experiment.reporting.report import write_report
from pitchprior.experiment.reporting.summary import read_summary


def reads(config: Config) -> Values:
    """The ranking and the readings are no `deps`, or `dvc repro` would compute them."""
    folder = config["out_dir"] or ROOT
    shown = [*(folder / paths.RANKING).glob("*"), *(folder / paths.READINGS).glob("*")]
    return {"recipes": config["grid.recipes"], "also_shown": sorted(shown)}


def main(recipes: Sequence[str], also_shown: Sequence[Path]) -> None:
    """Writes reports/report.html, reports/grid.md, and the figures and tables apart."""
    write_report(recipes, ROOT)
    print(read_summary(paths.SUMMARY))


if __name__ == "__main__":
    stage(main, reads)
