"""Cells of params.yaml, computed in memory. The tests on real recordings use them too."""

from dataclasses import dataclass, replace
from functools import cached_property
from statistics import fmean
from typing import Any

from benchmarks.measure import ROOT
from glue import load
from pitchprior.core.instrument import Instrument
from pitchprior.experiment.config.specs import Learner, Model
from pitchprior.experiment.data.dataset import Dataset, Excerpt, Truth
from pitchprior.experiment.data.prepare import prepare
from pitchprior.experiment.steps.decide import Estimate
from pitchprior.experiment.steps.fit import fit
from pitchprior.experiment.steps.models import train
from pitchprior.experiment.steps.outputs import decided
from pitchprior.experiment.steps.score import score, separation_scores


@dataclass(frozen=True)
class Trial:
    """A cell with its data loaded."""

    dataset: Dataset
    truth: Truth
    learner: Learner
    model: Model

    @classmethod
    def of(cls, *overrides: str, separating: bool = False) -> "Trial":
        """From Hydra's overrides. With `separating`, it has the settings of `separation`."""
        config = load(ROOT, ["download.strict=true", *overrides])  # a stand-in proves nothing
        cell = config.cell()
        chosen = config.separation() if separating else (cell.learner, cell.model)
        return cls(*prepare(cell.data), *chosen)

    @cached_property
    def instrument(self) -> Instrument:
        """Fitted once."""
        return fit(self.dataset, self.learner)

    def estimates(self) -> list[Estimate]:
        """Computed anew at each call, so that it can be timed."""
        outputs = train(self.dataset, self.instrument, self.model)
        return [decided(*each, self.model) for each in zip(self.dataset.recordings, outputs)]

    @cached_property
    def metrics(self) -> dict[str, float]:
        """Means over the recordings."""
        parts = zip(self.dataset.recordings, self.truth.notes, self.estimates())
        each = [score(*part, self.model.test).metrics for part in parts]
        return {key: fmean(metrics[key] for metrics in each) for key in each[0]}

    def si_sdr_db(self) -> float:
        """The mean over the first recording's pitches."""
        return separation_scores(self.estimates()[0].sources, self.truth.stems)["mean"]

    def on(self, start_s: float, stop_s: float, **changes: Any) -> "Trial":
        """Tested on one span of its first recording, which takes `changes`."""
        first = self.dataset.recordings[0]
        test = Excerpt(first.tests[self.model.test].pitches, [[start_s, stop_s]])
        recording = replace(first, tests={self.model.test: test}, **changes)
        return replace(self, dataset=replace(self.dataset, recordings=[recording]))
