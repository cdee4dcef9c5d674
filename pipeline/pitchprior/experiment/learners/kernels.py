"""Learners that fit one kernel to each isolated note, such as TM, ML and FL."""

import inspect

import numpy as np

from pitchprior.core.audio import RATE
from pitchprior.core.console import progress
from pitchprior.core.draws import NO_DRAW, Draw
from pitchprior.core.errors import DivergedError, PitchpriorError
from pitchprior.core.instrument import Instrument
from pitchprior.core.kernel import Kernel, require_matern
from pitchprior.core.notes import pitch_name
from pitchprior.experiment.config.plugins import FunctionPlugin, PluginError
from pitchprior.experiment.config.values import Values
from pitchprior.experiment.data.dataset import Dataset
from pitchprior.experiment.learners import Learner


class KernelLearner(Learner, FunctionPlugin):
    """A learner that wraps a function `learn(samples, rate, pitch, **options) -> Kernel`.

    The function gets the samples of one isolated note, their rate in Hz and the note's MIDI pitch.

    Attributes:
        learn: the function's name, as `module.function` or `folder/file.py:function`. Every other
            key of the config entry is passed to the function as an option.
    """

    function_field, function_inputs = "learn", 3
    learn: str

    def fit(self, dataset: Dataset, draw: Draw) -> Instrument:
        """Call the function on each pitch's isolated note, and collect the kernels."""
        if not dataset.isolated:
            raise PitchpriorError(
                f"learner={self.name} cannot run on {dataset.name}: it learns from single notes, "
                "and no pitch sounds alone in the data set. Choose learner=calibration or generic."
            )
        pitches = progress(dataset.isolated, self.name)
        kernels = {pitch: self._kernel(dataset, pitch, draw) for pitch in pitches}
        return Instrument(kernels, self.about() | {"recording_sha256": dataset.sha256})

    def about(self) -> Values:
        """Return the learner's name, and the options of its function."""
        return {"learner": self.name, "options": self.recorded(self._keywords)}

    def draw_to_fit(self, draw: Draw) -> Draw:
        """Return `draw` if the function has the keyword `draw=NO_DRAW`, or else NO_DRAW."""
        keyword = inspect.signature(self._function).parameters.get("draw")
        return draw if keyword and keyword.default is NO_DRAW else NO_DRAW

    def _kernel(self, dataset: Dataset, pitch: int, draw: Draw) -> Kernel:
        where = f"{dataset.name}: pitch {pitch} ({pitch_name(pitch)})"
        samples = dataset.isolated[pitch]
        if np.ptp(samples) <= 1e-6 * max(map(np.ptp, dataset.isolated.values())):
            raise PitchpriorError(f"{where} is silent. Check that the labels fit this recording.")
        keywords = {} if self.draw_to_fit(draw) == NO_DRAW else {"draw": draw}
        try:
            kernel = self.call(samples.astype(float), RATE, pitch, **keywords)
        except PluginError as error:
            if isinstance(cause := error.__cause__, DivergedError | np.linalg.LinAlgError):
                raise PitchpriorError(
                    f"{where}: the fit diverged ({cause}). Check learners.{self.name}."
                ) from error
            raise PluginError(f"{where}: {error}") from error
        if not isinstance(kernel, Kernel):
            raise PluginError(
                f"{self._file}: it returned {type(kernel).__name__}. Return a Kernel."
            )
        require_matern([kernel])
        return kernel
