"""Types and allowed ranges of the options that several learners share."""

from typing import Annotated, Literal

from annotated_types import Interval

Partials = Annotated[int, Interval(ge=1, le=200)]
Order = Literal[0.5, 1.5, 2.5]  # type: ignore[valid-type]
Fundamental = Literal["measured", "nominal"]
