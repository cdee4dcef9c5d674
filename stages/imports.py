"""Note what dvc.yaml cannot name: each learner's code, and the ranking if it is there."""

from glue import Config, stage
from pitchprior.core.files import checksum, digest, write_text
from pitchprior.experiment.config import paths, specs
from pitchprior.experiment.config.code import code_digest, imported_files


def main(config: Config) -> None:
    """Writes checksums to artifacts/imports and artifacts/ranking.txt."""
    for name in config.grid_learners():
        learner = config.learner(name)
        code = imported_files(learner.code) if isinstance(learner, specs.NoteLearner) else []
        option = [checksum(file) for file in config.root.glob(f"conf/learner/{name}.yaml")]
        write_text(paths.IMPORTS / name, digest([code_digest(*code), option]))
    ranking = [checksum(file) for file in sorted(paths.RANKING.glob("*"))]
    write_text(paths.RANKING_NOTE, digest(ranking))


if __name__ == "__main__":
    stage(main)
