"""A cell from audio to scores: prepare, fit, train and evaluate.

DVC's stages download, fit, train and evaluate take one of these steps each.
"""

from contextlib import ExitStack
from dataclasses import dataclass, replace
from pathlib import Path
from statistics import median

from pitchprior.core.draws import NO_DRAW, Draw
from pitchprior.core.errors import PitchpriorError
from pitchprior.experiment import reuse
from pitchprior.experiment.config.sections import SweepOptions
from pitchprior.experiment.datasets import DataSource
from pitchprior.experiment.evaluation.results import evaluate
from pitchprior.experiment.evaluation.score import Score
from pitchprior.experiment.learners import Learner
from pitchprior.experiment.models import Model
from pitchprior.experiment.tracking.record import Record


@dataclass(frozen=True)
class Cell:
    """One learner and one model on one data set, under a recipe."""

    data: DataSource
    learner: Learner
    model: Model
    recipe: str
    draws: tuple[Draw, ...] = (NO_DRAW,)  # it is fitted and trained once for each

    def __post_init__(self) -> None:
        if self.data.has_any_key and not self.model.takes_any_key:
            raise PitchpriorError(
                f"model={self.model.name} cannot run on data={self.data.name}: it solves for a few "
                "known pitches at once, and any key may sound in these pieces. "
                "Choose model=waveform or model=spectral."
            )

    @property
    def name(self) -> str:
        """Such as "sig-fl"."""
        return f"{self.model.name}-{self.learner.name}"

    def without_secrets(self, message: str) -> str:
        """An error's message as results may hold it."""
        for plugin in (self.data, self.learner, self.model):
            message = plugin.without_secrets(message)
        return message

    def run(self, folder: Path, options: SweepOptions) -> tuple[Record, Score]:
        """Write its results to `folder`. Returns their record, and the first recording's score."""
        dataset, truth = reuse.prepared(self.data)
        draws, times = [], []
        with ExitStack() as stack:
            for draw in self.draws:
                parts = self.data, self.learner, self.model, draw
                kept = stack.enter_context(reuse.job_folder(*parts, options.transcriptions))
                trained, seconds = reuse.trained(*parts, options.fits, kept)
                draws.append(trained)
                times.append(seconds)
            record, first = evaluate(dataset, truth, self.model, draws, self.recipe, folder)
        of_one_draw = {key: median(each[key] for each in times) for key in times[0]}
        return replace(record, metrics={**record.metrics, **of_one_draw}), first
