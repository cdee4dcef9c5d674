"""SIG under another link: a latent for each pitch, and φ = f(g)."""

from collections.abc import Sequence
from typing import Any, Literal

from pitchprior.core.kernel import Kernel
from pitchprior.waveform.models import LinkFunction, Problem


def _probit(g: Any, xp: Any) -> Any:
    """The normal distribution function to within 2e-4, since xp has no erf."""
    return xp.exp(-xp.logaddexp(0, -1.5976 * g - 0.070566 * g**3))


_LINKS: dict[str, str | LinkFunction] = {
    "sigmoid": "sigmoid",
    "softplus": lambda g, xp: xp.logaddexp(0, g),
    "probit": _probit,
    "exponential": lambda g, xp: xp.exp(g),
}


def problems(
    kernels: Sequence[Kernel],
    *,
    link: Literal["sigmoid", "softplus", "probit", "exponential"] = "softplus",
) -> list[Problem]:
    """One, with all the pitches."""
    return [Problem(_LINKS[link], kernels, kept=len(kernels))]
