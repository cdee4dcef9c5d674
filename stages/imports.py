"""Note what dvc.yaml cannot name: each learner's code, the draws, and any ranking or readings."""

from glue import Config, load, stage
from pitchprior.core.draws import NO_DRAW
from pitchprior.core.files import checksum, digest, write_text
from pitchprior.experiment.config import paths, specs
from pitchprior.experiment.config.code import code_digest, imported_files


def main(config: Config) -> None:
    """Writes checksums to artifacts/imports, artifacts/draws and artifacts/ranking.txt."""
    for name in config.grid_learners():
        learner = config.learner(name)
        code = imported_files(learner.code) if isinstance(learner, specs.NoteLearner) else []
        option = [checksum(file) for file in config.root.glob(f"conf/learner/{name}.yaml")]
        write_text(paths.IMPORTS / name, digest([code_digest(*code), option]))
    # DVC refuses a key that params.yaml lacks, as that of an earlier release lacks `draws`.
    for recipe in config.params.grid.recipes:
        params = load(config.root, [f"recipe={recipe}"]).params
        is_drawn = params.draws_of() != (NO_DRAW,)
        write_text(paths.DRAWS / recipe, digest(params.draws if is_drawn else None))
    results = sorted([*paths.RANKING.glob("*"), *paths.READINGS.glob("*")])
    write_text(paths.RANKING_NOTE, digest([checksum(file) for file in results]))


if __name__ == "__main__":
    stage(main)
