"""The Matérn spectral mixture (MSM) kernel, as plain numbers."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from pitchprior.core.arrays import Array
from pitchprior.core.errors import DivergedError, PitchpriorError

# A Matérn correlation of half-integer order is p(x) exp(-x), with x = decay * |lag|.
MATERN_POLYNOMIALS = {0.5: (1.0,), 1.5: (1.0, 1.0), 2.5: (1.0, 1.0, 1 / 3)}
# The integral of that correlation over x, which is its spectral density at zero.
MATERN_AREAS = {0.5: 2.0, 1.5: 4.0, 2.5: 16 / 3}
_PARTIALS = ("frequencies", "variances", "decays")


@dataclass(frozen=True, eq=False)
class Kernel:
    """The paper's Matérn spectral mixture kernel for one pitch, with a term for each partial.

    k(r) = Σ variance · matérn(decay · abs(r)) · cos(2π frequency · r)

    Attributes:
        frequencies: in Hz, [partials]. A term at 0 Hz is a plain Matérn kernel.
        variances: the power of each partial, [partials].
        decays: in 1/s, [partials]. These inverse length-scales set the partials' bandwidths.
        order: the order of the Matérn envelope: 0.5, 1.5 or 2.5.
    """

    frequencies: Array  # Hz
    variances: Array
    decays: Array  # 1/s
    order: float = 0.5

    def __post_init__(self) -> None:
        if self.order not in MATERN_POLYNOMIALS:
            raise ValueError(f"the Matérn order is {self.order}, not 0.5, 1.5 or 2.5")
        for name in _PARTIALS:
            values = np.asarray(getattr(self, name), dtype=np.float64)
            if values.ndim != 1 or not values.size or values.size != np.size(self.frequencies):
                raise ValueError(f"{name} must hold one number for each partial")
            is_positive = values >= 0 if name == "frequencies" else values > 0
            if not (np.isfinite(values) & is_positive).all():
                raise DivergedError(f"{name} must be positive and finite")
            object.__setattr__(self, name, values)

    def covariance(self, lags: Array) -> Array:
        """Return the covariance k at `lags` in seconds, with the same shape as `lags`."""
        lag = np.abs(lags)[..., None]
        x = self.decays * lag
        envelope = np.polyval(MATERN_POLYNOMIALS[self.order][::-1], x) * np.exp(-x)
        return (envelope * np.cos(2 * np.pi * self.frequencies * lag)) @ self.variances

    def density(self, hz: Array) -> Array:
        """Return the spectral density at `hz`: at order 1/2, a pair of Lorentzians per partial."""
        heights = self.variances * MATERN_AREAS[self.order] / (2 * self.decays)
        offsets = (np.asarray(hz)[..., None] - side * self.frequencies for side in (1, -1))
        return sum(line_shape(offset, self.decays, self.order) for offset in offsets) @ heights

    def strongest(self, count: int) -> "Kernel":
        """Return a kernel with only the `count` partials of largest variance, in the same order."""
        kept = np.sort(np.argsort(-self.variances)[:count])
        partials = {name: getattr(self, name)[kept] for name in _PARTIALS}
        return replace(self, **partials)

    def normalised(self) -> "Kernel":
        """Return the kernel scaled to k(0) = 1, so that the activation alone sets the loudness."""
        return replace(self, variances=self.variances / self.variances.sum())


def line_shape(offset_hz: Array, decay: Array | float, order: float) -> Array:
    """Return a partial's spectral peak at `offset_hz` from its centre, where its height is 1."""
    return (1 + (2 * np.pi * offset_hz / decay) ** 2) ** -(order + 0.5)


def require_matern(kernels: Iterable[Kernel]) -> None:
    """Refuse a `Kernel` subclass that changes the covariance, which the solvers would ignore."""
    for kernel in (each for each in kernels if type(each) is not Kernel):
        lags = np.r_[0, np.geomspace(1e-5, 10, 200)]  # seconds
        for method, points in (("covariance", lags), ("density", kernel.frequencies + 1)):
            own, plain = getattr(kernel, method)(points), getattr(Kernel, method)(kernel, points)
            if not np.allclose(own, plain, rtol=1e-6, atol=1e-9 * np.abs(plain).max()):
                raise PitchpriorError(
                    f"{type(kernel).__name__}: its {method} is not that of a Matérn spectral "
                    "mixture, the only kernel that the solvers support. Express it through "
                    "the frequencies, variances, decays and order of a plain Kernel."
                )


def add_kernels(kernels: Sequence[Kernel]) -> Kernel:
    """Return the sum of `kernels`, which is the kernel of a sum of independent processes."""
    require_matern(kernels)
    if len({kernel.order for kernel in kernels}) != 1:
        raise ValueError("only kernels of one Matérn order can be added")
    partials = {name: np.concatenate([getattr(k, name) for k in kernels]) for name in _PARTIALS}
    return Kernel(**partials, order=kernels[0].order)
