"""The types of options that learners have in common."""

from typing import Annotated, Literal

from pydantic import Field

Partials = Annotated[int, Field(ge=1, le=200)]
Order = Literal[0.5, 1.5, 2.5]  # type: ignore[valid-type]
Fundamental = Literal["measured", "nominal"]
