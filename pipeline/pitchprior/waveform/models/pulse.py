"""SIG whose activations expect a steady pulse: the prior of g has a line at the beat's rate."""

from collections.abc import Sequence
from typing import Annotated

import numpy as np
from pydantic import Field, PositiveFloat

from pitchprior.core.kernel import Kernel
from pitchprior.waveform.models import Problem


def problems(
    kernels: Sequence[Kernel],
    *,
    bpm: PositiveFloat = 120.0,
    harmonics: Annotated[int, Field(ge=0, le=8)] = 2,
    variance: PositiveFloat = 5.0,
    decay: PositiveFloat = 1.0,
) -> list[Problem]:
    """One, with every pitch.

    Args:
        kernels: one for each pitch.
        bpm: the beats in a minute.
        harmonics: of the beat's rate. Their variances fall as 1/n², as a sawtooth's do.
        variance: of the line at the beat's rate, and of the one at 0 Hz.
        decay: of every line, in 1/s.
    """
    numbers = np.arange(harmonics + 1)
    variances = variance / np.maximum(numbers, 1) ** 2
    activation = Kernel(numbers * bpm / 60, variances, np.full(len(numbers), decay))
    return [Problem("sigmoid", kernels, len(kernels), activation)]
