"""Set the published figures against the draws and the readings that `make readings` has run."""

from glue import Config, stage
from pitchprior.experiment.config import paths
from pitchprior.experiment.reporting.cells import ScoredCell
from pitchprior.experiment.reporting.readings import readings_exhibit, write_readings
from pitchprior.experiment.tracking.record import RECORD


def main(config: Config) -> None:
    """Reads artifacts/readings, and writes reports/readings."""
    jobs = [ScoredCell.load(f.parent) for f in sorted(paths.READING_SWEEPS.glob(f"*/*/{RECORD}"))]
    write_readings(jobs, config.params.bootstrap, paths.READINGS)
    print(readings_exhibit(paths.READINGS).write(paths.READINGS))


if __name__ == "__main__":
    stage(main)
