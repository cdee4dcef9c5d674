"""SIG with another elementwise link: each pitch has its own latent g, and φ = f(g)."""

from collections.abc import Sequence
from typing import Any, Literal

from pitchprior.core.kernel import Kernel
from pitchprior.waveform.models import LinkFunction, Problem


def _probit(g: Any, xp: Any) -> Any:
    """Approximate the standard normal CDF to within 2e-4, since xp has no erf."""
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
    """Return one problem in which all the pitches compete, under the named link."""
    return [Problem(_LINKS[link], kernels, kept=len(kernels))]
