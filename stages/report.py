"""Draw the figures, write the report and print its tables."""

from glue import Config, stage
from pitchprior.experiment.config import paths
from pitchprior.experiment.reporting.report import write_report


def main(config: Config) -> None:
    tests = {name: entry.test for name, entry in config.params.models.items()}
    print(write_report(tests, list(config.params.learners)))
    print(f"The figures and the audio are in {paths.REPORTS}/report.html")


if __name__ == "__main__":
    stage(main)
