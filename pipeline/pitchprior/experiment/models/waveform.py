"""The paper's Gaussian-process model of the waveform, as SIG, SOF, LOO or a user's variant."""

from collections.abc import Iterator, Sequence
from importlib.util import find_spec

import numpy as np
from pydantic import field_validator

from pitchprior.core.arrays import Array
from pitchprior.core.audio import RATE
from pitchprior.core.draws import NO_DRAW, Draw
from pitchprior.core.errors import PitchpriorError, UnavailableError
from pitchprior.core.instrument import Instrument
from pitchprior.core.kernel import Kernel
from pitchprior.core.spectral_terms import KEYS
from pitchprior.experiment.config.plugins import FunctionPlugin
from pitchprior.experiment.config.values import Values
from pitchprior.experiment.data.dataset import Dataset, Recording
from pitchprior.experiment.data.material import labelled_music
from pitchprior.experiment.models import Model
from pitchprior.experiment.models.outputs import Estimate, Inference, Output
from pitchprior.waveform import regression
from pitchprior.waveform.decision import unfitted_notes
from pitchprior.waveform.models import Problem
from pitchprior.waveform.posterior import Posterior, frame_levels
from pitchprior.waveform.priors import kernels_of
from pitchprior.waveform.settings import DecisionSettings, WaveformSettings

_OURS = "pitchprior.waveform.models"
_MAX_NODES = 5**5  # four pitches with the authors' settings, at 30 times the cost of two
_FITTED_S = 240  # seconds of calibration data on which the rule for whole pieces is fitted

Kernels = dict[int, Kernel]  # by MIDI pitch


class WaveformModel(Model, FunctionPlugin):
    """A model that wraps a function `problems(kernels, **options) -> list[Problem]`.

    The function says which sources compete, and under which link function. Taken in order, the
    kept sources of its problems must be the pitches of `kernels`.

    Attributes:
        problems: "sig", "sof", "loo", or a function's name as `module.function` or
            `folder/file.py:function`. Every other key of the config entry is passed as an option.
        test: "whole" for all pitches, or "pair" for the paper's test on two pitches.
        waveform: the solver's settings. The default is that section of params.yaml.
        decision: the decision rule's settings. The default is that section of params.yaml.
        decision_weights: the weights of the regression that decides the notes of whole pieces.
            By default they are fitted on the data set's calibration data.
    """

    engine, has_draws, reads_weights = "waveform", True, False
    function_field, function_inputs = "problems", 1
    problems: str
    waveform: WaveformSettings
    decision: DecisionSettings
    decision_weights: regression.Weights | None = None

    @field_validator("problems")
    @classmethod
    def _require_known(cls, name: str) -> str:
        if name.isidentifier() and not find_spec(f"{_OURS}.{name}"):
            raise ValueError("it is not known. Choose sig, sof or loo, or name a function")
        return name

    def train(self, dataset: Dataset, instrument: Instrument, draw: Draw) -> Iterator[Output]:
        """Yield each recording's posterior, or for whole pieces only the notes, to save memory."""
        if not dataset.has_any_key:
            yield from (self._infer(each, instrument, draw) for each in dataset.recordings)
            return
        if self.decision.reads == "activation" or self.waveform.solver == "lbfgs":
            raise PitchpriorError(
                f"{dataset.name}: the authors' solver and decision need a few known pitches, and "
                "any key may sound in these pieces. Choose recipe=ours."
            )
        kernels, weights = kernels_of(instrument, KEYS.tolist()), self.decision_weights
        if self.decision.reads == "regression" and weights is None:
            weights = self._fitted_weights(dataset, kernels)
        for recording in dataset.recordings:
            yield self._transcribe(recording, kernels, weights)

    def function_name(self) -> str:
        """Return the function's full name, expanding "sig", "sof" and "loo"."""
        name = self.problems
        return f"{_OURS}.{name}.problems" if name.isidentifier() else name

    def unread(self) -> Iterator[str]:
        """Yield the config keys that belong to the unused solver and the unused decision rule."""
        yield from (f"waveform.{key}" for key in self.waveform.unread())
        yield from (f"decision.{key}" for key in self.decision.unread())

    def for_training(self) -> "WaveformModel":
        """Return a copy of the model with the default decision settings."""
        return self.model_copy(update={"decision": DecisionSettings()})

    def _used(self, draw: Draw = NO_DRAW) -> Values:
        used = {"waveform": self.options()["waveform"]}
        if self._keywords:
            used["model_options"] = self.recorded(self._keywords)
        return used | ({"draws": {"seed": draw.seed}} if draw != NO_DRAW else {})

    def _levels(self, samples: Array, kernels: Kernels) -> tuple[Array, Array]:
        """Return each source's level in dB as [pitches, frames], and the bound by iteration."""
        from pitchprior.waveform import engine, windows  # slow to import, and scoring needs neither

        model = windows.WindowedModel(samples, RATE, [*kernels.values()], self.call, self.waveform)
        return engine.levels_of(model, self.name)

    def _fitted_weights(self, dataset: Dataset, kernels: Kernels) -> regression.Weights | None:
        if not dataset.takes:
            return None
        clips = labelled_music(dataset, _FITTED_S)
        pieces = ((self._levels(clip.samples, kernels)[0], clip.notes) for clip in clips)
        return regression.fit_weights(pieces, list(kernels))

    def _transcribe(
        self, recording: Recording, kernels: Kernels, weights: regression.Weights | None
    ) -> Estimate:
        from pitchprior.waveform.refine import refined

        kernels = refined(recording.samples, RATE, kernels, self.call, self.waveform)
        levels, bound = self._levels(recording.samples, kernels)
        if self.decision.reads == "regression":
            notes = regression.notes_of(levels, list(kernels), weights)
        else:
            notes = unfitted_notes(levels, list(kernels), self.decision)
        return Estimate(
            notes,
            self._used() | {"decision": self.options()["decision"]},
            figures={"final_bound": float(bound[-1])},
            kernels=kernels if self.waveform.refine_rounds else {},
            fitted={"decision_weights": weights},
        )

    def _infer(self, recording: Recording, instrument: Instrument, draw: Draw) -> Inference:
        """Infer the posterior over one recording, solving each span of its test separately."""
        from pitchprior.waveform import engine, refine, windows

        test, settings, samples = recording.tests[self.test], self.waveform, recording.samples
        if missing := sorted(set(test.pitches) - set(instrument.kernels)):
            raise PitchpriorError(
                f"{recording.name}: the instrument has no kernel for pitch {missing[0]}. "
                "Choose a learner that takes single notes, such as learner=fl."
            )
        kernels = kernels_of(instrument, test.pitches)
        _require_small_grid(self.call([*kernels.values()]), settings)
        engine.require_room(len(samples), RATE, len(kernels), settings)
        block = round(settings.block_s * RATE)
        spans = [slice(round(a * RATE) // block * block, round(b * RATE)) for a, b in test.spans]
        tested = np.concatenate([samples[span] for span in spans])
        kernels = refine.refined(tested, RATE, kernels, self.call, settings)
        activation, variance = np.zeros((2, len(kernels), -(-len(samples) // block)), np.float32)
        sources, bounds = np.zeros((len(kernels), len(samples)), np.float32), []
        for span in spans:
            model = windows.WindowedModel(
                samples[span], RATE, [*kernels.values()], self.call, settings, samples, draw
            )
            part = engine.posterior_of(model, self.name)
            blocks = slice(span.start // block, span.start // block + part.activation.shape[1])
            activation[:, blocks], variance[:, blocks] = part.activation, part.variance
            sources[:, span] = part.sources
            bounds.append(part.bound)
        bound = np.average(bounds, axis=0, weights=[stop - start for start, stop in test.spans])
        return Inference(
            test.pitches,
            Posterior(activation, variance, sources, bound),
            frame_levels(sources, RATE, recording.frames),
            self._used(draw),
            kernels if settings.refine_rounds else {},
        )


def _require_small_grid(problems: Sequence[Problem], settings: WaveformSettings) -> None:
    """Refuse a softmax over too many sources, since the authors' quadrature grows exponentially."""
    if settings.solver == "lbfgs" and settings.lbfgs.points:
        sources = max((len(p.kernels) for p in problems if p.link == "softmax"), default=0)
        if (nodes := settings.lbfgs.points ** (sources + 1)) > _MAX_NODES:
            raise UnavailableError(
                f"a softmax over {sources} pitches needs {nodes} quadrature nodes for each sample. "
                "Set waveform.lbfgs.points to null, for a rule that needs fewer"
            )
