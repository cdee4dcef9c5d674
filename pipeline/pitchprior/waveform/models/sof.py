"""SOF: the pitches and a silent source share one softmax."""

from collections.abc import Sequence

from pitchprior.core.kernel import Kernel
from pitchprior.waveform.models import Problem


def problems(kernels: Sequence[Kernel]) -> list[Problem]:
    """Return one problem in which all the pitches compete, under the softmax link."""
    return [Problem("softmax", kernels, kept=len(kernels))]
