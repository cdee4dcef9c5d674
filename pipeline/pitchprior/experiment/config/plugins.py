"""Learners and models, loaded from the very files that DVC tracks."""

import hashlib
import importlib.util
import inspect
import sys
import traceback
from collections.abc import Callable, Mapping
from functools import lru_cache
from pathlib import Path
from types import ModuleType
from typing import Any, get_type_hints

from pydantic import ConfigDict, create_model

from pitchprior.core.draws import NO_DRAW
from pitchprior.core.errors import PitchpriorError
from pitchprior.experiment.config.paths import LIBRARY
from pitchprior.experiment.config.schema import Section, validated


class PluginError(PitchpriorError):
    """The file is at fault, not the values that it was given."""


class _OpenSection(Section):
    model_config = ConfigDict(extra="allow")


@lru_cache
def module_at(path: Path) -> ModuleType:
    """Import a Python file, once. A failure is a `PluginError` that names its line."""
    name = f"pitchprior_plugin_{hashlib.sha256(bytes(path)).hexdigest()[:12]}"
    spec = importlib.util.spec_from_file_location(name, path)
    if spec is None or spec.loader is None or not path.is_file():
        raise PluginError(f"{path}: there is no such Python file. Check the path in params.yaml.")
    if not path.resolve().is_relative_to(LIBRARY):
        sys.path.append(str(path.parent))  # for the modules beside it
    module = sys.modules[name] = importlib.util.module_from_spec(spec)  # dataclasses look it up
    try:
        spec.loader.exec_module(module)
    except (Exception, SystemExit) as error:
        raise PluginError(f"{path}: cannot be loaded: {blame(error, path)}. Correct it.") from error
    return module


def function_at(path: Path, name: str) -> Callable[..., Any]:
    """The function `name` of a Python file."""
    if not callable(function := getattr(module_at(path), name, None)):
        raise PluginError(f"{path}: it must define {name}(). See docs/extending.md.")
    return function


def takes(function: Callable[..., Any], keyword: str) -> bool:
    """Whether `function` accepts this keyword."""
    parameters = inspect.signature(function).parameters
    return keyword in parameters or any(p.kind is p.VAR_KEYWORD for p in parameters.values())


def takes_draw(learn: Callable[..., Any]) -> bool:
    """Whether a learner has an optimiser whose start a draw changes. That keyword is no option."""
    parameter = inspect.signature(learn).parameters.get("draw")
    return parameter is not None and parameter.default is NO_DRAW


def learner_options(
    learn: Callable[..., Any], given: Mapping[str, Any], prefix: str
) -> dict[str, Any]:
    """`given`, checked against the signature of `learn`, with its defaults filled in."""
    try:
        hints = get_type_hints(learn, include_extras=True)
    except NameError:  # a name that is imported only for type checkers
        hints = {}
    parameters = list(inspect.signature(learn).parameters.values())[3:]
    fields: dict[str, Any] = {
        p.name: (hints.get(p.name, Any), ... if p.default is p.empty else p.default)
        for p in parameters
        if p.kind not in (p.VAR_KEYWORD, p.VAR_POSITIONAL) and p.default is not NO_DRAW
    }
    base = _OpenSection if any(p.kind is p.VAR_KEYWORD for p in parameters) else Section
    return dict(validated(create_model("Options", __base__=base, **fields), given, prefix))


def blame(error: BaseException, path: Path) -> str:
    """The error, with the last line that it passed in the folder of `path`."""
    frames = traceback.extract_tb(error.__traceback__)
    own = [frame for frame in frames if Path(frame.filename).parent == path.parent]
    where = f" at {Path(own[-1].filename).name}, line {own[-1].lineno}" if own else ""
    return f"{type(error).__name__}{where}: {error}"
