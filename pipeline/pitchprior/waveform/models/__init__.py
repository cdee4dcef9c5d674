"""The waveform engine's models. Each says which sources compete, and under which link.

A model is a module with a function `problems(kernels) -> list[Problem]`.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from pitchprior.core.kernel import Kernel

LinkFunction = Callable[[Any, Any], Any]


@dataclass(frozen=True)
class Problem:
    """One inference problem for the waveform engine: a set of sources that explain the audio.

    Attributes:
        link: "sigmoid", "softmax", or a function f(g, xp) that gives φ for each entry of g.
            `xp` is NumPy, or TensorFlow's NumPy interface. φ must be positive and finite.
        kernels: the kernel of each source's component w.
        kept: how many of the first sources are pitches to report. The others only explain away
            the rest of the audio.
        activation: the prior kernel of each latent g. A term at a low frequency models a pulse.
            The default is the Matérn kernel that the settings `waveform.activation_*` define.
    """

    link: str | LinkFunction
    kernels: Sequence[Kernel]
    kept: int
    activation: Kernel | None = None


ProblemBuilder = Callable[[Sequence[Kernel]], list[Problem]]
