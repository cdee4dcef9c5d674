"""Draw the figures, write the report and print its summary."""

from glue import ROOT, Config, stage
from pitchprior.experiment.config import paths
from pitchprior.experiment.reporting.report import write_report
from pitchprior.experiment.reporting.summary import read_summary


def main(config: Config) -> None:
    """Write reports/report.html and reports/grid.md, and each figure and table as a file."""
    write_report(config.params.grid.recipes, ROOT)
    print(read_summary(paths.SUMMARY))


if __name__ == "__main__":
    stage(main)
