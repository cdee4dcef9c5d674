"""The package's two distributions: the full one, and a lite one without the experiment."""

from importlib.util import find_spec
from pathlib import Path

from pitchprior.core.errors import PitchpriorError

_SITE = Path(__file__).parents[2]
_REPLACE = (
    "Run `pip uninstall pitchprior pitchprior-lite`, and then, in a clone, `pip install .` for the "
    "full package (on Python 3.11 or 3.12)"
)


def require_full(feature: str, *modules: str) -> None:
    """Raise a `PitchpriorError` that names `feature`, unless all `modules` are installed."""
    if missing := [module for module in modules if find_spec(module) is None]:
        raise PitchpriorError(
            f"{feature} needs {missing[0]}, which pitchprior-lite leaves out. {_REPLACE}."
        )


def require_one() -> None:
    """Raise an error if both distributions are installed, as removing either breaks the other."""
    if all(any(_SITE.glob(f"{name}-*.dist-info")) for name in ("pitchprior", "pitchprior_lite")):
        raise PitchpriorError(
            f"{_SITE}: pitchprior and pitchprior-lite are both installed, and share their files. "
            f"{_REPLACE} or `pip install ./pipeline` for the lite one."
        )
