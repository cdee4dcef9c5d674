"""The control for the learners: kernels that are made without hearing the instrument."""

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
    """Gives each pitch its nominal harmonics at A440, with variances of 1 / n ** slope."""

    partials: Partials
    order: Order
    decay: PositiveFloat
    slope: NonNegativeFloat

    def fit(self, dataset: Dataset, draw: Draw) -> Instrument:
        """Make a kernel for each pitch of the test, without reading any audio."""
        pitches = dataset.recordings[0].tests["whole"].pitches
        return Instrument({pitch: self._kernel(pitch) for pitch in pitches})

    def _kernel(self, pitch: int) -> Kernel:
        even = harmonic_kernel(pitch_to_hz(pitch), RATE, self.partials, self.order, self.decay)
        numbers = np.arange(1, len(even.variances) + 1)
        return replace(even, variances=numbers**-self.slope).normalised()
