"""SIG with a steady pulse: the prior of g has spectral peaks at the beat rate and its harmonics."""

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
    """Return one problem in which all the pitches compete, with a quasi-periodic prior on g.

    Args:
        kernels: the kernel of each pitch.
        bpm: the tempo in beats per minute.
        harmonics: the number of harmonics of the beat rate. Their variances fall as 1/n².
        variance: the variance of the term at the beat rate, and of the term at 0 Hz.
        decay: the decay of every term, in 1/s.
    """
    numbers = np.arange(harmonics + 1)
    variances = variance / np.maximum(numbers, 1) ** 2
    activation = Kernel(numbers * bpm / 60, variances, np.full(len(numbers), decay))
    return [Problem("sigmoid", kernels, len(kernels), activation)]
