"""LOO (leave one out): run SIG once per pitch, against one source that sums the other kernels."""

from collections.abc import Sequence

from pitchprior.core.kernel import Kernel, add_kernels
from pitchprior.waveform.models import Problem


def problems(kernels: Sequence[Kernel]) -> list[Problem]:
    """Return a two-source problem for each pitch, or a one-source problem for a single pitch."""
    if len(kernels) == 1:
        return [Problem("sigmoid", kernels, kept=1)]
    return [
        Problem("sigmoid", [kernel, add_kernels([*kernels[:i], *kernels[i + 1 :]])], kept=1)
        for i, kernel in enumerate(kernels)
    ]
