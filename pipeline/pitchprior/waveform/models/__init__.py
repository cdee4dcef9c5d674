"""Models say which sources compete, and under which link.

A model is a module here with `problems(kernels) -> list[Problem]`.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from pitchprior.core.kernel import Kernel


@dataclass(frozen=True)
class Problem:
    """One inference of the waveform engine, in which some sources compete for the audio.

    Attributes:
        link: "sigmoid" or "softmax".
        kernels: one for each source.
        kept: how many of the first sources are pitches. The rest only explain away.
    """

    link: str
    kernels: Sequence[Kernel]
    kept: int


ProblemBuilder = Callable[[Sequence[Kernel]], list[Problem]]
