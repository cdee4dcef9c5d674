"""The requirements.txt of a logged model."""

import importlib.metadata as installed
import re
from collections.abc import Iterable
from contextlib import suppress
from functools import cache

from pitchprior import __version__

_distributions_of = cache(installed.packages_distributions)


def requirements(modules: Iterable[str]) -> str:
    """Pin pitchprior's dependencies, and the packages that provide these top-level `modules`.

    A package that was installed from a path or a URL, like pitchprior, is only named in a comment.
    Otherwise pip could fetch an unrelated package of the same name.
    """
    names = {name for module in modules for name in _distributions_of().get(module, ())}
    with suppress(installed.PackageNotFoundError):  # a clone may run without being installed
        needs = (each for each in installed.requires("pitchprior") or () if "extra ==" not in each)
        names |= {re.split(r"[^\w.-]", each)[0] for each in needs}
    lines = {_line(name) for name in names if not name.startswith("pitchprior")} - {""}
    ours = f"# Install pitchprior {__version__} or later from its source. No index has it."
    return "\n".join([ours, *sorted(lines, key=str.lower), ""])


@cache
def _line(name: str) -> str:
    try:
        package = installed.distribution(name)
    except installed.PackageNotFoundError:  # it is for another platform
        return ""
    if package.read_text("direct_url.json"):
        return f"# Install {package.name} {package.version} from its source."
    return f"{package.name}=={package.version}"
