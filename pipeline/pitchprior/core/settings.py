"""Settings of the waveform engine and its decision. params.yaml gives each one's reason."""

from typing import Literal

from pydantic import (
    BaseModel,
    ConfigDict,
    Field,
    NonNegativeFloat,
    PositiveFloat,
    PositiveInt,
    ValidationError,
)


class Section(BaseModel):
    """A group of values that refuses unknown keys, NaN and infinity."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)


class LbfgsSettings(Section):
    window_s: float = Field(default=1.0, ge=0.05, le=4)
    inducing_every: int = Field(default=100, ge=10)
    iterations: PositiveInt = 25
    noise_variance: PositiveFloat = 1e-3
    quadrature: Literal["factored", "joint"] = "factored"


class WaveformSettings(Section):
    solver: Literal["structured", "lbfgs"] = "structured"
    block_s: float = Field(default=0.005, ge=0.001, le=0.02)
    knot_blocks: int = Field(default=4, ge=1, le=64)
    window_s: float = Field(default=4.0, ge=0.1)
    margin_s: NonNegativeFloat = 0.2
    sweeps: PositiveInt = 4
    component_steps: PositiveInt = 3
    activation_steps: PositiveInt = 2
    activation_variance: PositiveFloat = 10.0
    activation_lengthscale_s: PositiveFloat = 1.0
    noise_smoothing_s: PositiveFloat = 0.025
    noise_floor_db: float = Field(default=-60.0, ge=-150, le=0)
    share_residual: bool = False
    lbfgs: LbfgsSettings = LbfgsSettings()


class DecisionSettings(Section):
    threshold_db: float | None = Field(default=None, lt=0)
    presence_db: float = Field(default=-20.0, lt=0)
    min_duration_s: NonNegativeFloat = 0.1
    restrike_db: PositiveFloat = 10.0


def explain(error: ValidationError, prefix: str = "") -> str:
    """Name each refused key, with the reason and the value."""
    problems = []
    for problem in error.errors()[:5]:
        key = prefix + ".".join(str(part) for part in problem["loc"])
        if problem["type"] in ("extra_forbidden", "unexpected_keyword_argument"):
            problems.append(f"{key} is not a known key")
        elif problem["type"] == "missing":
            problems.append(f"{key} is missing")
        elif isinstance(problem["input"], dict):
            problems.append(f"{key}: {problem['msg']}".removeprefix(": "))
        else:
            problems.append(f"{key}={str(problem['input'])[:40]}: {problem['msg']}")
    return "; ".join(problems).replace("Value error, ", "")
