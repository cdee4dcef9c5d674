"""TM, the paper's manual tuning: perfect harmonics with equal variance."""

from typing import Annotated, Literal

import numpy as np
from pydantic import Field, PositiveFloat

from pitchprior.core.arrays import Array
from pitchprior.core.kernel import Kernel
from pitchprior.core.notes import pitch_to_hz
from pitchprior.learners.fundamental import measure_fundamental


def learn(
    samples: Array,
    rate: int,
    pitch: int,
    *,
    partials: Annotated[int, Field(ge=1, le=200)] = 15,
    order: Literal[0.5, 1.5, 2.5] = 0.5,  # type: ignore[valid-type]
    decay: PositiveFloat = 10.0,
    fundamental: Literal["measured", "nominal"] = "measured",
) -> Kernel:
    """Harmonics below the Nyquist frequency, each with `decay` in 1/s."""
    measured = fundamental == "measured"
    hz = measure_fundamental(samples, rate, pitch) if measured else pitch_to_hz(pitch)
    harmonics = hz * np.arange(1, partials + 1)
    harmonics = harmonics[harmonics < rate / 2]
    ones = np.ones_like(harmonics)
    return Kernel(harmonics, ones, decay * ones, order).normalised()
