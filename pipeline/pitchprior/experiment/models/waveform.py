"""The paper's model, on a few known pitches: SIG, SOF, LOO and their like."""

from collections.abc import Iterator, Sequence
from importlib.util import find_spec

import numpy as np
from pydantic import field_validator

from pitchprior.core.audio import RATE
from pitchprior.core.draws import NO_DRAW, Draw
from pitchprior.core.errors import PitchpriorError, UnavailableError
from pitchprior.core.instrument import Instrument
from pitchprior.core.kernel import Kernel
from pitchprior.experiment.config.plugins import FunctionPlugin
from pitchprior.experiment.data.dataset import Dataset, Recording
from pitchprior.experiment.models import Model
from pitchprior.experiment.models.outputs import Inference
from pitchprior.waveform.models import Problem
from pitchprior.waveform.posterior import Posterior, frame_levels
from pitchprior.waveform.priors import kernels_of
from pitchprior.waveform.settings import DecisionSettings, WaveformSettings

_OURS = "pitchprior.waveform.models"
_MAX_NODES = 5**5  # four pitches under the authors' recipe, at 30 times the cost of two


class WaveformModel(Model, FunctionPlugin):
    """A model around a function `problems(kernels, **options) -> list[Problem]`.

    The function says which sources compete, and under which link. The kept sources of its
    problems, one after another, must be the pitches of `kernels` in their order.

    Attributes:
        problems: "sig", "sof", "loo", or the name of a function as `module.function` or
            `folder/file.py:function`. Every other key of the entry is one of its options.
        test: "whole", or the paper's "pair" of pitches.
        waveform: by default, that section of params.yaml.
        decision: likewise.
    """

    engine, takes_any_key, has_draws = "waveform", False, True
    reads_weights = False
    function_field, function_inputs = "problems", 1
    problems: str
    waveform: WaveformSettings
    decision: DecisionSettings

    @field_validator("problems")
    @classmethod
    def _require_known(cls, name: str) -> str:
        if name.isidentifier() and not find_spec(f"{_OURS}.{name}"):
            raise ValueError("it is not known. Choose sig, sof or loo, or name a function")
        return name

    def train(self, dataset: Dataset, instrument: Instrument, draw: Draw) -> list[Inference]:
        """The posterior over each recording."""
        return [self._infer(recording, instrument, draw) for recording in dataset.recordings]

    def function_name(self) -> str:
        """In full, for one of ours too."""
        return (
            f"{_OURS}.{self.problems}.problems" if self.problems.isidentifier() else self.problems
        )

    def unread(self) -> Iterator[str]:
        """Those of the other solver, and of the other decision rule."""
        yield from (f"waveform.{key}" for key in self.waveform.unread())
        yield from (f"decision.{key}" for key in self.decision.unread())

    def for_training(self) -> "WaveformModel":
        """With the default decision."""
        return self.model_copy(update={"decision": DecisionSettings()})

    def _kernels(self, recording: Recording, instrument: Instrument) -> list[Kernel]:
        pitches = recording.tests[self.test].pitches
        if missing := sorted(set(pitches) - set(instrument.kernels)):
            raise PitchpriorError(
                f"{recording.name}: the instrument has no kernel for pitch {missing[0]}. "
                "Choose a learner that takes single notes, such as learner=fl."
            )
        return kernels_of(instrument, pitches)

    def _infer(self, recording: Recording, instrument: Instrument, draw: Draw) -> Inference:
        """Each span of the test is solved apart."""
        from pitchprior.waveform.engine import infer, require_room  # scoring needs no compiler

        test, settings = recording.tests[self.test], self.waveform
        kernels = self._kernels(recording, instrument)
        _require_small_grid(self.call(kernels), settings)
        block, length = round(settings.block_s * RATE), len(recording.samples)
        require_room(length, RATE, len(kernels), settings)
        curves = np.zeros((3, len(kernels), -(-length // block)), np.float32)
        sources = np.zeros((len(kernels), length), np.float32)
        bounds = []
        for start_s, stop_s in test.spans:
            first = round(start_s * RATE) // block
            span = slice(first * block, round(stop_s * RATE))
            part = infer(
                recording.samples[span],
                RATE,
                kernels,
                self.call,
                settings,
                label=self.name,
                context=recording.samples,
                draw=draw,
            )
            blocks = slice(first, first + part.activation.shape[1])
            curves[..., blocks] = part.activation, part.lower, part.upper
            sources[:, span] = part.sources
            bounds.append(part.bound)
        bound = np.average(bounds, axis=0, weights=[stop - start for start, stop in test.spans])
        activation, lower, upper = curves
        used = {"waveform": self.options()["waveform"]}
        if self._keywords:
            used["model_options"] = self.recorded(self._keywords)
        if draw != NO_DRAW:
            used["draws"] = {"seed": draw.seed}
        posterior = Posterior(activation, lower, upper, sources, bound)
        return Inference(
            test.pitches, posterior, frame_levels(sources, RATE, recording.frames), used
        )


def _require_small_grid(problems: Sequence[Problem], settings: WaveformSettings) -> None:
    """The authors' quadrature grows exponentially with the sources of a softmax."""
    if settings.solver == "lbfgs" and settings.lbfgs.points:
        sources = max((len(p.kernels) for p in problems if p.link == "softmax"), default=0)
        if (nodes := settings.lbfgs.points ** (sources + 1)) > _MAX_NODES:
            raise UnavailableError(
                f"a softmax over {sources} pitches needs {nodes} quadrature nodes for each sample. "
                "Set waveform.lbfgs.points to null, for a rule that needs fewer"
            )
