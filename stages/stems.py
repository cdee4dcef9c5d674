"""Score the stems that the command writes, on each of `recordings`."""

from glue import Config, load, stage
from pitchprior.core.files import write_json
from pitchprior.experiment.config import paths
from pitchprior.experiment.config.specs import Calibration
from pitchprior.experiment.data.prepare import prepare
from pitchprior.experiment.steps.stems import stem_scores


def main(config: Config) -> None:
    """Writes reports/stems.json."""
    learner = Calibration(config.params.calibration)
    sets = {name: load(config.root, [f"data={name}"]).data() for name in config.params.recordings}
    scores = {name: stem_scores(*prepare(data), learner) for name, data in sets.items()}
    write_json(paths.STEMS, {"si_sdr_db": scores})
    print(paths.STEMS.read_text(encoding="utf-8"))


if __name__ == "__main__":
    stage(main)
