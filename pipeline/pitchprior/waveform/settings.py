"""Settings of the waveform engine and its decision rule. params.yaml explains each one."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from pitchprior.core.kernel import MATERN_POLYNOMIALS, Kernel
from pitchprior.core.settings import bounded


@dataclass(frozen=True)
class LbfgsSettings:
    """Settings of the authors' L-BFGS solver: the section `waveform.lbfgs` of params.yaml."""

    window_s: float = bounded(1.0, ge=0.05, le=4)
    inducing_every: int = bounded(100, ge=10)
    iterations: int = bounded(25, gt=0)
    noise_variance: float = bounded(1e-3, gt=0)
    quadrature: Literal["factored", "joint"] = "factored"
    points: int | None = bounded(None, ge=2, le=32)
    whiten: bool = True
    train_activation: bool = False
    activation_order: float = 0.5
    start_at_samples: bool = False
    link_of_mean: bool = False

    def __post_init__(self) -> None:
        if self.activation_order not in ((0.5,) if self.train_activation else (0.5, 1.5)):
            raise ValueError("activation_order must be 0.5, or 1.5 without train_activation")


@dataclass(frozen=True)
class WaveformSettings:
    """Settings of the priors and the inference: the section `waveform` of params.yaml."""

    solver: Literal["structured", "lbfgs"] = "structured"
    block_s: float = bounded(0.005, ge=0.001, le=0.02)
    knot_blocks: int = bounded(4, ge=1, le=64)
    window_s: float = bounded(4.0, ge=0.1)
    margin_s: float = bounded(0.2, ge=0)
    most_sources: int | None = bounded(None, gt=0)
    start_frame_s: float = bounded(0.064, ge=0.02, le=0.25)
    sweeps: int = bounded(4, gt=0)
    component_steps: int = bounded(8, gt=0)
    activation_steps: int = bounded(2, gt=0)
    activation_mean: float = bounded(0.0, ge=-20, le=20)
    activation_variance: float = bounded(10.0, gt=0)
    activation_lengthscale_s: float = bounded(1.0, gt=0)
    activation_order: float = 0.5
    noise_variance: float | None = bounded(None, gt=0)
    noise_smoothing_s: float = bounded(0.025, gt=0)
    noise_floor_db: float = bounded(-60.0, ge=-150, le=0)
    component_level: float | None = bounded(0.5, gt=0, le=100)
    line_cents: float = bounded(5.0, ge=0, le=100)
    weight_power: float = bounded(0.6, ge=0, le=1)
    share_residual: bool = False
    refine_rounds: int = bounded(0, ge=0, le=100)
    lbfgs: LbfgsSettings = LbfgsSettings()

    def __post_init__(self) -> None:
        if self.activation_order not in MATERN_POLYNOMIALS:
            raise ValueError("activation_order must be 0.5, 1.5 or 2.5")

    @property
    def activation_kernel(self) -> Kernel:
        """The Matérn prior of each g, unless a `Problem` has its own."""
        decay = np.sqrt(2 * self.activation_order) / self.activation_lengthscale_s
        variance = np.array([self.activation_variance])
        return Kernel(np.zeros(1), variance, np.array([decay]), self.activation_order)

    def unread(self) -> list[str]:
        """Return the names of the settings that have no effect under the chosen solver."""
        noise = ["noise_smoothing_s", "noise_floor_db"]
        if self.solver == "lbfgs":
            steps = ["sweeps", "component_steps", "activation_steps"]
            prior = ["activation_mean", "activation_order", "noise_variance"]
            return ["window_s", "margin_s", "start_frame_s", *prior, *noise, *steps]
        return ["lbfgs", *(noise if self.noise_variance else [])]


@dataclass(frozen=True)
class DecisionSettings:
    """Settings of the rule that detects notes: the section `decision` of params.yaml."""

    reads: Literal["source", "activation", "regression"] = "source"
    threshold_db: float | None = bounded(None, lt=0)
    criterion: Literal["f_measure", "errors"] = "f_measure"
    presence_db: float = bounded(-20.0, lt=0)
    min_duration_s: float = bounded(0.1, ge=0)
    restrike_db: float = bounded(10.0, gt=0)
    masked_db: float = bounded(-20.0, lt=0)
    overtone_db: float = bounded(-6.0, lt=0)
    change: float = bounded(0.25, gt=0, le=1)

    def unread(self) -> list[str]:
        """Return the names of the settings that have no effect under the chosen rule."""
        names = [] if self.threshold_db is None else ["criterion"]
        if self.reads == "regression":
            names = ["threshold_db", "criterion"]
        if self.reads != "source":
            names += ["presence_db", "min_duration_s", "restrike_db"]
            names += ["masked_db", "overtone_db", "change"]
        return names
