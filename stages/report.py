"""Draw the figures, write the report and print its tables."""

from hydra_glue import stage
from pitchprior.experiment import paths
from pitchprior.experiment.config import Config
from pitchprior.experiment.report import write_report


def main(config: Config) -> None:
    print(write_report(config))
    print(f"The figures and the audio are in {paths.REPORTS}/report.html")


if __name__ == "__main__":
    stage(main)
