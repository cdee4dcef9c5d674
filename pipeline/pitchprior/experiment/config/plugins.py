"""The base classes of every data set, learner and model, and the loading of a `_target_`."""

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
    """A plugin's code cannot be loaded or has failed, as opposed to an invalid option."""


class Placement(NamedTuple):
    """The context in which a plugin is built: its name, its study, and its secrets' sources."""

    name: str
    root: Path
    variables: dict[str, list[str]]  # for each option, the environment variables that it comes from


class Plugin(Section):
    """A data set, learner or model. Its fields are its options, validated against their types.

    A required field that is named like a section of params.yaml receives that section. A relative
    `Path` is resolved against the study's folder. Validation takes a `Placement` as its context.
    """

    _name: str = ""
    _root: Path = Path()
    _variables: dict[str, list[str]] = PrivateAttr(default_factory=dict)

    @model_validator(mode="after")
    def _place(self, info: ValidationInfo) -> Self:
        if info.context:
            self._name, self._root, self._variables = info.context
            vars(self).update(self._with_absolute_paths(vars(self)))
        return self

    def _with_absolute_paths(self, options: Values) -> Values:
        return with_each(Path, options, partial(in_study, self._root))

    @property
    def name(self) -> str:
        """The name by which the plugin was chosen, such as "fl"."""
        return self._name

    @property
    def root(self) -> Path:
        """The study's folder."""
        return self._root

    def options(self) -> Values:
        """Return the options that have an effect, which are those that MLflow logs."""
        options = self.model_dump()
        for key in self.unread():
            *sections, last = key.split(".")
            del reduce(dict.__getitem__, sections, options)[last]
        return options

    def recorded(self, options: Values) -> Values:
        """Convert `options` to JSON values without secrets, for storing with the results.

        A value from the environment is replaced by the variable's name, and a URL loses its login.
        """
        shown = with_each(Path, options, partial(portable, root=self._root))
        shown = with_each(str, to_jsonable_python(shown, fallback=repr), redacted)
        names = {key: self._variables[key] for key in shown.keys() & self._variables.keys()}
        return shown | {key: " ".join(map(_reference, each)) for key, each in names.items()}

    def secrets(self) -> dict[str, list[str]]:
        """Map each option that `recorded` hides to the environment variables it comes from."""
        texts = {key: all_of(str, value) for key, value in self.model_dump(mode="json").items()}
        with_login = [key for key, own in texts.items() if any(redacted(x) != x for x in own)]
        return {key: [] for key in with_login} | self._variables

    def without_secrets(self, message: str) -> str:
        """Remove the plugin's secrets from an error message, which may quote its options."""
        for name in chain(*self._variables.values()):
            if value := os.environ.get(name):
                message = message.replace(value, _reference(name))
        return redacted(redacted_cause(message, all_of(str, self.model_dump(mode="json"))))

    def inputs(self) -> list[Path]:
        """Return the files and folders that are given by options of type `Path`."""
        return all_of(Path, self.options())

    def sources(self) -> dict[str, str]:
        """Return, by path, the checksums of the user's code and of files that options name."""
        own = [file for file in self.files() if not file.is_relative_to(LIBRARY)]
        named = [in_study(self._root, text) for text in all_of(str, self.options())]
        declared = [file for each in self.inputs() for file in [each, *visible_files(each)]]
        files = [*own, *imported_modules(own, self._root)[0], *named, *declared]
        # Path.is_file would raise on a text option that is too long to be a file name.
        return {portable(f, self._root): checksum(f) for f in filter(os.path.isfile, files)}

    def fingerprint(self) -> str:
        """Return a digest of the options and the code. It is equal in every copy of a study."""
        options = with_each(Path, self.options(), partial(portable, root=self._root))
        kind = type(self).__name__
        return digest([self.name, kind, options, self.sources(), library_digest(ENGINES)])

    def unread(self) -> Iterable[str]:
        """Return the dotted keys of the options that have no effect, given the other options."""
        return ()

    def files(self) -> list[Path]:
        """Return the Python files that define the plugin, without those that they import."""
        return [Path(inspect.getfile(type(self)))]


class _OpenSection(Section):
    model_config = ConfigDict(extra="allow")


class FunctionPlugin(Plugin):
    """A plugin that wraps a function. Options that are not fields become keyword arguments."""

    model_config = ConfigDict(extra="allow")
    function_field: ClassVar[str]  # the field that holds the function's name, for `located`
    function_inputs: ClassVar[int]  # how many positional arguments precede the options
    _function: Callable[..., Any]
    _file: Path
    _keywords: Values

    @model_validator(mode="after")
    def _load(self) -> Self:
        self._function, self._file = located(self.function_name(), self._root)
        schema = _schema_of(self._function, self.function_inputs)
        # Without iter(), dict() would take a model with an option named `keys` for a mapping.
        keywords = dict(iter(schema.model_validate(self.model_extra)))
        self._keywords = self._with_absolute_paths(keywords)
        return self

    def function_name(self) -> str:
        """Return the function's full name, such as "pitchprior.learners.fl.learn"."""
        return getattr(self, self.function_field)

    def options(self) -> Values:
        """Return the options, with the function's defaults filled in."""
        return super().options() | self._keywords

    def files(self) -> list[Path]:
        """Return the files that define the class and the wrapped function."""
        return [*super().files(), self._file]

    def call(self, *inputs: Any, **more: Any) -> Any:
        """Call the function with its options. A crash is a `PluginError` that names the line."""
        try:
            return self._function(*inputs, **self._keywords, **more)
        except PitchpriorError:
            raise
        except Exception as error:
            cause = _describe(error, self._file)
            raise PluginError(f"{self._file} failed: {cause}. Correct it.") from error


def located(name: str, root: Path) -> tuple[Any, Path]:
    """Import the function or class `name`, and return it with the file that defines it.

    `name` is `package.module.name` or `folder/file.py:name`, relative to the study's folder `root`.
    """
    file, _, attribute = name.rpartition(":")
    if file:
        if not callable(found := getattr(_import_file(root / file), attribute, None)):
            raise PluginError(
                f"{root / file}: the file must define {attribute}. See docs/extending.md."
            )
        return found, root / file
    home = root.joinpath(
        *name.split(".")[:-2]
    )  # a module outside a package may import its siblings
    folders = [root, *([home] if home.is_dir() and not (home / "__init__.py").exists() else [])]
    sys.path += [each for each in map(str, dict.fromkeys(folders)) if each not in sys.path]
    try:
        found, owner = pkgutil.resolve_name(name), pkgutil.resolve_name(name.rpartition(".")[0])
    except (Exception, SystemExit) as error:
        cause = _describe(error, home / "__init__.py")
        raise PluginError(f"{name} cannot be loaded: {cause}. Correct it.") from error
    return found, Path(inspect.getfile(owner))


@lru_cache
def _import_file(path: Path) -> ModuleType:
    """Import a Python file by its path, once. A failure is a `PluginError` that names the line."""
    name = f"pitchprior_plugin_{hashlib.sha256(bytes(path)).hexdigest()[:12]}"
    spec = importlib.util.spec_from_file_location(name, path)
    if spec is None or spec.loader is None or not path.is_file():
        raise PluginError(f"{path}: there is no such Python file. Check the path in params.yaml.")
    if not (path.parent / "__init__.py").exists():
        sys.path.append(str(path.parent))  # so that it can import its siblings
    module = sys.modules[name] = importlib.util.module_from_spec(spec)  # dataclasses look it up
    try:
        spec.loader.exec_module(module)
    except (Exception, SystemExit) as error:
        raise PluginError(
            f"{path}: cannot be loaded: {_describe(error, path)}. Correct it."
        ) from error
    return module


@lru_cache
def _schema_of(function: Callable[..., Any], inputs: int) -> type[Section]:
    """Build a pydantic model of the function's parameters after the first `inputs`.

    A parameter whose default is NO_DRAW receives the repeated run, so it is not an option.
    """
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


def _describe(error: BaseException, path: Path) -> str:
    """Describe the error, with the last line of its traceback that is in the folder of `path`."""
    frames = traceback.extract_tb(error.__traceback__)
    own = [frame for frame in frames if Path(frame.filename).parent == path.parent]
    where = f" at {Path(own[-1].filename).name}, line {own[-1].lineno}" if own else ""
    return f"{type(error).__name__}{where}: {error}"
