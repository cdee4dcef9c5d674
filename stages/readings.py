"""Compare the published scores with repeated runs and with variants of the authors' settings.

This reads the sweeps that stages/readings/dvc.yaml runs in a clone. For a smaller version in any
study, use `python stages/run.py experiment=readings`.
"""

from glue import Config, stage
from pitchprior.experiment.config import paths
from pitchprior.experiment.reporting.cells import ScoredCell
from pitchprior.experiment.reporting.readings import readings_exhibit, write_readings
from pitchprior.experiment.tracking.record import RECORD


def main(config: Config) -> None:
    """Read artifacts/readings, and write reports/readings."""
    jobs = [ScoredCell.load(f.parent) for f in sorted(paths.READING_SWEEPS.glob(f"*/*/{RECORD}"))]
    write_readings(jobs, config.params.bootstrap, paths.READINGS)
    print(readings_exhibit(paths.READINGS).write(paths.READINGS))


if __name__ == "__main__":
    stage(main)
