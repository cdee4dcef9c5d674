"""Models say which sources compete, and under which link.

A model is a module here with `problems(kernels) -> list[Problem]`.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from pitchprior.core.kernel import Kernel

LinkFunction = Callable[[Any, Any], Any]


@dataclass(frozen=True)
class Problem:
    """One inference of the waveform engine, in which some sources compete for the audio.

    Attributes:
        link: "sigmoid", "softmax", or a function f(g, xp) that gives φ for each entry of g.
            `xp` is NumPy, or TensorFlow's NumPy interface. φ must be positive and finite.
        kernels: one for each source.
        kept: how many of the first sources are pitches. The rest only explain away.
        activation: the prior of each latent g, whose low frequencies can hold a pulse. By default
            it is the Matérn kernel of the section `waveform`.
    """

    link: str | LinkFunction
    kernels: Sequence[Kernel]
    kept: int
    activation: Kernel | None = None


ProblemBuilder = Callable[[Sequence[Kernel]], list[Problem]]
