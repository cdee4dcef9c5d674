"""Models say which sources compete, and under which link.

A model is a module here with `problems(kernels) -> list[Problem]`.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from importlib import import_module

from pitchprior.core.kernel import Kernel


@dataclass(frozen=True)
class Problem:
    """One inference. Its first `kept` sources are pitches; the rest only explain away."""

    link: str
    kernels: Sequence[Kernel]
    kept: int


ProblemBuilder = Callable[[Sequence[Kernel]], list[Problem]]


def problems(model: str | ProblemBuilder, kernels: Sequence[Kernel]) -> list[Problem]:
    """The inferences whose kept sources are `kernels`, in order."""
    split = import_module(f"{__name__}.{model}").problems if isinstance(model, str) else model
    return split(kernels)
