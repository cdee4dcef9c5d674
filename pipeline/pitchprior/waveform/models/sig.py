"""SIG: every pitch has its own sigmoid activation."""

from collections.abc import Sequence

from pitchprior.core.kernel import Kernel
from pitchprior.waveform.models import Problem


def problems(kernels: Sequence[Kernel]) -> list[Problem]:
    """One, with every pitch."""
    return [Problem("sigmoid", kernels, kept=len(kernels))]
