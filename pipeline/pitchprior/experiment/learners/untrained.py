"""The control for every learner: kernels that never heard the instrument."""

from dataclasses import replace

import numpy as np
from pydantic import NonNegativeFloat, PositiveFloat

from pitchprior.core.audio import RATE
from pitchprior.core.draws import Draw
from pitchprior.core.instrument import Instrument
from pitchprior.core.kernel import Kernel
from pitchprior.core.notes import pitch_to_hz
from pitchprior.experiment.data.dataset import Dataset
from pitchprior.experiment.learners import Learner
from pitchprior.learners.shared.fundamental import harmonic_kernel
from pitchprior.learners.shared.options import Order, Partials


class Untrained(Learner):
    """Harmonics of the nominal pitch at A440. Their variances fall as 1 / n ** slope."""

    partials: Partials
    order: Order
    decay: PositiveFloat
    slope: NonNegativeFloat

    def fit(self, dataset: Dataset, draw: Draw) -> Instrument:
        """A kernel for each pitch that is looked for. It reads no audio."""
        pitches = dataset.recordings[0].tests["whole"].pitches
        return Instrument({pitch: self._kernel(pitch) for pitch in pitches})

    def _kernel(self, pitch: int) -> Kernel:
        even = harmonic_kernel(pitch_to_hz(pitch), RATE, self.partials, self.order, self.decay)
        numbers = np.arange(1, len(even.variances) + 1)
        return replace(even, variances=numbers**-self.slope).normalised()
