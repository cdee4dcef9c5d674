"""SIG: every pitch has its own sigmoid activation."""

from collections.abc import Sequence

from pitchprior.core.kernel import Kernel
from pitchprior.waveform.models import Problem


def problems(kernels: Sequence[Kernel]) -> list[Problem]:
    """Return one problem in which all the pitches compete, under the sigmoid link."""
    return [Problem("sigmoid", kernels, kept=len(kernels))]
