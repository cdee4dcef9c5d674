"""Run one learner and model on a data set in memory, for the benchmarks and the accuracy tests."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from benchmarks.measure import ROOT
from glue import load
from pitchprior.core.draws import NO_DRAW
from pitchprior.core.instrument import Instrument
from pitchprior.experiment.data.dataset import Dataset, Excerpt
from pitchprior.experiment.data.truth import Truth
from pitchprior.experiment.evaluation.decide import decided
from pitchprior.experiment.evaluation.score import score, separation_scores
from pitchprior.experiment.learners import Learner
from pitchprior.experiment.models import Model
from pitchprior.experiment.models.outputs import Estimate
from pitchprior.scoring import means_over


@dataclass(frozen=True)
class Trial:
    """A learner and a model, with a loaded data set and its ground truth."""

    dataset: Dataset
    truth: Truth
    learner: Learner
    model: Model

    @classmethod
    def of(cls, *overrides: str, separating: bool = False) -> "Trial":
        """Build a trial from Hydra overrides. `separating` selects the `separation` settings."""
        config = load(ROOT, ["download.strict=true", *overrides])  # no synthetic fallback
        cell = config.cell()
        chosen = config.separation() if separating else (cell.learner, cell.model)
        return cls(*cell.data.prepare(), *chosen)

    @cached_property
    def instrument(self) -> Instrument:
        """The instrument that the learner fits to the data set."""
        return self.learner.instrument(self.dataset)

    def estimates(self) -> list[Estimate]:
        """Transcribe every recording. The result is not cached, so that calls can be timed."""
        outputs = self.model.train(self.dataset, self.instrument, NO_DRAW)
        return [decided(*each, self.model) for each in zip(self.dataset.recordings, outputs)]

    @cached_property
    def metrics(self) -> dict[str, float]:
        """The scores, averaged over the recordings."""
        parts = zip(self.dataset.recordings, self.truth.notes, self.estimates())
        return means_over([score(*part, self.model.test).metrics for part in parts])

    def si_sdr_db(self) -> float:
        """Return the SI-SDR in dB, averaged over the first recording's pitches."""
        return separation_scores(self.estimates()[0].sources(), self.truth.stems)["mean"]

    def on(self, start_s: float, stop_s: float, **changes: Any) -> "Trial":
        """Return a trial on one span of the first recording, with `changes` to its fields."""
        first = self.dataset.recordings[0]
        test = Excerpt(first.tests[self.model.test].pitches, [[start_s, stop_s]])
        recording = replace(first, tests={**first.tests, self.model.test: test}, **changes)
        return replace(self, dataset=replace(self.dataset, recordings=[recording]))
