"""Score the stems that the command writes, on each of `recordings`."""

from collections.abc import Sequence

from glue import Config, stage
from pitchprior.core.files import write_json
from pitchprior.experiment.config import paths
from pitchprior.experiment.config.values import Values
from pitchprior.experiment.datasets import DataSource
from pitchprior.experiment.evaluation.stems import stem_scores
from pitchprior.experiment.learners import Learner


def reads(config: Config) -> Values:
    """Those recordings, and the calibration."""
    sets = [config.data(name) for name in config.params.recordings]
    return {"sets": sets, "learner": config.learner("calibration")}


def main(sets: Sequence[DataSource], learner: Learner) -> None:
    """Writes reports/stems.json."""
    scores = {data.name: stem_scores(data, learner) for data in sets}
    write_json(file := paths.REPORTS / "stems.json", {"si_sdr_db": scores})
    print(file.read_text(encoding="utf-8"))


if __name__ == "__main__":
    stage(main, reads)
