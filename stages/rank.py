"""Rank the methods on the chord tests that stages/ranking/dvc.yaml evaluates in a clone.

To run and rank them in any study, use `python stages/run.py experiment=chords`.
"""

from typing import Any

from glue import Config, stage
from pitchprior.core.files import write_json
from pitchprior.experiment.config import paths
from pitchprior.experiment.reporting import ranking
from pitchprior.experiment.reporting.cells import as_metrics, read_cells
from pitchprior.experiment.reporting.comparison import Comparison


def main(config: Config) -> None:
    """Read artifacts/chords, and write reports/ranking."""

    def ranked(recipe: str) -> dict[str, Any]:
        entrants = {
            (name, test.name): cell
            for test in sorted(paths.CHORDS.iterdir())
            for name, cell in read_cells(test / paths.cells(recipe)).items()
        }
        return ranking.rank(Comparison.of(entrants, None, config.params.bootstrap))

    results = ranked(config.recipe) | {paths.AS_LEARNT: ranked(paths.AS_LEARNT)}
    write_json(paths.RANKING / ranking.FILE, results)
    means = results["cells"].get("mean", {}).items()
    scores = {name: each["frame"]["f_measure"] for name, each in means if "spectral" not in name}
    write_json(paths.METRICS / "chords.json", as_metrics(scores))
    print(ranking.ranking_exhibit(results).write(paths.RANKING))


if __name__ == "__main__":
    stage(main)
