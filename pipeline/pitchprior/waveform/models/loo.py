"""LOO: SIG with two sources, once per pitch: that pitch against the sum of the other kernels."""

from collections.abc import Sequence

from pitchprior.core.kernel import Kernel, add_kernels
from pitchprior.waveform.models import Problem


def problems(kernels: Sequence[Kernel]) -> list[Problem]:
    """One for each pitch."""
    if len(kernels) == 1:
        return [Problem("sigmoid", kernels, kept=1)]
    return [
        Problem("sigmoid", [kernel, add_kernels([*kernels[:i], *kernels[i + 1 :]])], kept=1)
        for i, kernel in enumerate(kernels)
    ]
