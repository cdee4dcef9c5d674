"""What a `_target_` names: a data set, a learner or a model, whether ours or the user's."""

import hashlib
import importlib.util
import inspect
import os
import pkgutil
import sys
import traceback
from collections.abc import Callable, Iterable
from functools import lru_cache, partial, reduce
from itertools import chain
from pathlib import Path
from types import ModuleType
from typing import Any, ClassVar, NamedTuple, Self, get_type_hints

from pydantic import ConfigDict, PrivateAttr, ValidationInfo, create_model, model_validator
from pydantic_core import to_jsonable_python

from pitchprior.core.draws import NO_DRAW
from pitchprior.core.errors import PitchpriorError
from pitchprior.core.files import checksum, digest
from pitchprior.core.uris import redacted, redacted_cause
from pitchprior.experiment.config.code import ENGINES, imported_modules, library_digest
from pitchprior.experiment.config.paths import LIBRARY, in_study, portable
from pitchprior.experiment.config.values import Section, Values, all_of, with_each
from pitchprior.io.inputs import visible_files


class PluginError(PitchpriorError):
    """The code is at fault, not the values that it was given."""


class Placement(NamedTuple):
    """What a plugin knows beside its options."""

    name: str
    root: Path
    variables: dict[str, list[str]]  # by option, those of the environment that gave its value


class Plugin(Section):
    """Its fields are its options, and are checked against their types.

    A field without a default that is named like a section of params.yaml is given that section.
    A `Path` counts from the study's folder. The context of its validation is a `Placement`.
    """

    _name: str = ""
    _root: Path = Path()
    _variables: dict[str, list[str]] = PrivateAttr(default_factory=dict)

    @model_validator(mode="after")
    def _place(self, info: ValidationInfo) -> Self:
        if info.context:
            self._name, self._root, self._variables = info.context
            vars(self).update(self._anchored(vars(self)))
        return self

    def _anchored(self, options: Values) -> Values:
        return with_each(Path, options, partial(in_study, self._root))

    @property
    def name(self) -> str:
        """That under which it was chosen, such as "fl"."""
        return self._name

    @property
    def root(self) -> Path:
        """The study's folder."""
        return self._root

    def options(self) -> Values:
        """Those that it reads, which MLflow shows."""
        options = self.model_dump()
        for key in self.unread():
            *sections, last = key.split(".")
            del reduce(dict.__getitem__, sections, options)[last]
        return options

    def recorded(self, options: Values) -> Values:
        """Some of its `options` as results may hold them: plain values, without secrets.

        A value from the environment gives way to the variable's name, and a URL loses its login.
        """
        shown = with_each(Path, options, partial(portable, root=self._root))
        shown = with_each(str, to_jsonable_python(shown, fallback=repr), redacted)
        names = {key: self._variables[key] for key in shown.keys() & self._variables.keys()}
        return shown | {key: " ".join(map(_reference, each)) for key, each in names.items()}

    def secrets(self) -> dict[str, list[str]]:
        """The options that `recorded` withholds, each with any variables that gave it."""
        texts = {key: all_of(str, value) for key, value in self.model_dump(mode="json").items()}
        with_login = [key for key, own in texts.items() if any(redacted(x) != x for x in own)]
        return {key: [] for key in with_login} | self._variables

    def without_secrets(self, message: str) -> str:
        """An error's message, which may quote an option, as results may hold it."""
        for name in chain(*self._variables.values()):
            if value := os.environ.get(name):
                message = message.replace(value, _reference(name))
        return redacted(redacted_cause(message, all_of(str, self.model_dump(mode="json"))))

    def inputs(self) -> list[Path]:
        """The files and folders that its options declare, by their type `Path`."""
        return all_of(Path, self.options())

    def sources(self) -> dict[str, str]:
        """The checksums of its code outside the library, and of the files that its options name."""
        own = [file for file in self.files() if not file.is_relative_to(LIBRARY)]
        named = [in_study(self._root, text) for text in all_of(str, self.options())]
        declared = [file for each in self.inputs() for file in [each, *visible_files(each)]]
        files = [*own, *imported_modules(own, self._root)[0], *named, *declared]
        # Unlike Path.is_file, this takes a text that is too long to be a name.
        return {portable(f, self._root): checksum(f) for f in filter(os.path.isfile, files)}

    def fingerprint(self) -> str:
        """A digest of its options and its code, which is the same in every copy of the study."""
        options = with_each(Path, self.options(), partial(portable, root=self._root))
        kind = type(self).__name__
        return digest([self.name, kind, options, self.sources(), library_digest(ENGINES)])

    def unread(self) -> Iterable[str]:
        """The dotted keys of the options that do nothing, given the values of the others."""
        return ()

    def files(self) -> list[Path]:
        """Those that define it. With what they import, they are its code."""
        return [Path(inspect.getfile(type(self)))]


class _OpenSection(Section):
    model_config = ConfigDict(extra="allow")


class FunctionPlugin(Plugin):
    """A plugin around a function. Any option that is no field is a keyword of that function."""

    model_config = ConfigDict(extra="allow")
    function_field: ClassVar[str]  # which holds the function's name, as `located` reads it
    function_inputs: ClassVar[int]  # how many arguments it takes before its keywords
    _function: Callable[..., Any]
    _file: Path
    _keywords: Values

    @model_validator(mode="after")
    def _load(self) -> Self:
        self._function, self._file = located(self.function_name(), self._root)
        schema = _schema_of(self._function, self.function_inputs)
        keywords = dict(iter(schema.model_validate(self.model_extra)))  # one may be `keys`
        self._keywords = self._anchored(keywords)
        return self

    def function_name(self) -> str:
        """Such as "pitchprior.learners.fl.learn"."""
        return getattr(self, self.function_field)

    def options(self) -> Values:
        """With the function's own defaults filled in."""
        return super().options() | self._keywords

    def files(self) -> list[Path]:
        """The function's too."""
        return [*super().files(), self._file]

    def call(self, *inputs: Any, **more: Any) -> Any:
        """Call the function with its options. A bug is a `PluginError` that names the line."""
        try:
            return self._function(*inputs, **self._keywords, **more)
        except PitchpriorError:
            raise
        except Exception as error:
            cause = _blame(error, self._file)
            raise PluginError(f"{self._file} failed: {cause}. Correct it.") from error


def located(name: str, root: Path) -> tuple[Any, Path]:
    """The function or class `package.module.name` or `folder/file.py:name`, and its file.

    `root` is the study's folder, from which both count.
    """
    file, _, attribute = name.rpartition(":")
    if file:
        if not callable(found := getattr(module_at(root / file), attribute, None)):
            raise PluginError(f"{root / file}: it must define {attribute}. See docs/extending.md.")
        return found, root / file
    home = root.joinpath(*name.split(".")[:-2])  # outside a package, its neighbours count too
    folders = [root, *([home] if home.is_dir() and not (home / "__init__.py").exists() else [])]
    sys.path += [each for each in map(str, dict.fromkeys(folders)) if each not in sys.path]
    try:
        found, owner = pkgutil.resolve_name(name), pkgutil.resolve_name(name.rpartition(".")[0])
    except (Exception, SystemExit) as error:
        cause = _blame(error, home / "__init__.py")
        raise PluginError(f"{name} cannot be loaded: {cause}. Correct it.") from error
    return found, Path(inspect.getfile(owner))


@lru_cache
def module_at(path: Path) -> ModuleType:
    """Import a Python file, once. A failure is a `PluginError` that names its line."""
    name = f"pitchprior_plugin_{hashlib.sha256(bytes(path)).hexdigest()[:12]}"
    spec = importlib.util.spec_from_file_location(name, path)
    if spec is None or spec.loader is None or not path.is_file():
        raise PluginError(f"{path}: there is no such Python file. Check the path in params.yaml.")
    if not (path.parent / "__init__.py").exists():
        sys.path.append(str(path.parent))  # for the modules beside it
    module = sys.modules[name] = importlib.util.module_from_spec(spec)  # dataclasses look it up
    try:
        spec.loader.exec_module(module)
    except (Exception, SystemExit) as error:
        raise PluginError(
            f"{path}: cannot be loaded: {_blame(error, path)}. Correct it."
        ) from error
    return module


@lru_cache
def _schema_of(function: Callable[..., Any], inputs: int) -> type[Section]:
    """Of its keywords. One whose default is NO_DRAW is for the draw, and is no option."""
    try:
        hints = get_type_hints(function, include_extras=True)
    except NameError:  # a name that is imported only for type checkers
        hints = {}
    parameters = list(inspect.signature(function).parameters.values())[inputs:]
    fields: Values = {
        p.name: (hints.get(p.name, Any), ... if p.default is p.empty else p.default)
        for p in parameters
        if p.kind not in (p.VAR_KEYWORD, p.VAR_POSITIONAL) and p.default is not NO_DRAW
    }
    base = _OpenSection if any(p.kind is p.VAR_KEYWORD for p in parameters) else Section
    return create_model("Keywords", __base__=base, **fields)


def _reference(variable: str) -> str:
    return f"${{oc.env:{variable}}}"


def _blame(error: BaseException, path: Path) -> str:
    """The error, with the last line that it passed in the folder of `path`."""
    frames = traceback.extract_tb(error.__traceback__)
    own = [frame for frame in frames if Path(frame.filename).parent == path.parent]
    where = f" at {Path(own[-1].filename).name}, line {own[-1].lineno}" if own else ""
    return f"{type(error).__name__}{where}: {error}"
