"""One experiment from audio to scores: load, fit, train and score.

DVC's stages download, fit, train and evaluate each take one of these steps.
"""

from contextlib import ExitStack
from dataclasses import dataclass, replace
from pathlib import Path
from statistics import median

from pitchprior.core.draws import NO_DRAW, Draw
from pitchprior.core.files import digest
from pitchprior.experiment.config import paths
from pitchprior.experiment.config.sections import SweepOptions
from pitchprior.experiment.data.dataset import Dataset
from pitchprior.experiment.datasets import DataSource
from pitchprior.experiment.evaluation.results import evaluate
from pitchprior.experiment.evaluation.score import Score
from pitchprior.experiment.learners import Learner
from pitchprior.experiment.models import Model
from pitchprior.experiment.models.outputs import Trained
from pitchprior.experiment.reuse import Checkpoint, prepared
from pitchprior.experiment.tracking.record import Record


@dataclass(frozen=True)
class Cell:
    """One method (a learner with a model) on one data set, with the settings of one recipe."""

    data: DataSource
    learner: Learner
    model: Model
    recipe: str
    draws: tuple[Draw, ...] = (NO_DRAW,)  # one for each repeated run

    @property
    def name(self) -> str:
        """The method's name, such as "sig-fl"."""
        return f"{self.model.name}-{self.learner.name}"

    def without_secrets(self, message: str) -> str:
        """Remove the plugins' secrets from an error message, so that it can be stored."""
        for plugin in (self.data, self.learner, self.model):
            message = plugin.without_secrets(message)
        return message

    def run(self, folder: Path, options: SweepOptions) -> tuple[Record, Score]:
        """Write the results to `folder`. Return their record, and the first recording's score."""
        dataset, truth = prepared(self.data)
        checkpoints = [self.checkpoint(dataset, draw, options) for draw in self.draws]
        with ExitStack() as stack:
            for checkpoint in checkpoints:
                kept = checkpoint.for_a_job(dataset, options.transcriptions, self.data.root)
                stack.enter_context(kept)
            draws = [self.train(dataset, *each) for each in zip(self.draws, checkpoints)]
            record, first = evaluate(dataset, truth, self.model, draws, self.recipe, folder)
        times = {key: median(c.times[key] for c in checkpoints) for key in checkpoints[0].times}
        return replace(record, metrics={**record.metrics, **times}), first

    def train(self, dataset: Dataset, draw: Draw, checkpoint: Checkpoint) -> Trained:
        """Fit and train one run, reusing whatever the `checkpoint` already holds."""
        fit_draw = self.learner.draw_to_fit(draw)
        instrument = checkpoint.instrument(lambda: self.learner.instrument(dataset, fit_draw))
        outputs = checkpoint.outputs(dataset, lambda rest: self.model.train(rest, instrument, draw))
        return Trained(instrument, outputs)

    def checkpoint(self, dataset: Dataset, draw: Draw, options: SweepOptions) -> Checkpoint:
        """Return a run's checkpoint, which is named by a digest of the data, options and code."""
        fit_key = self.learner.fit_key(dataset, draw)
        trained = self.model if dataset.has_any_key else self.model.for_training()
        plugins = self.data.fingerprint(), trained.fingerprint()
        name = f"{self.name}-{digest([fit_key, *plugins, draw])[:16]}"
        fitted = Path(self.data.name, paths.instrument(paths.OURS, self.learner.name))
        return Checkpoint(name, fit_key, options.fits and options.fits / fitted)
