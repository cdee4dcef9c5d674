"""Import a folder's modules without a clash with other modules of the same names."""

import site
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from importlib.machinery import ModuleSpec, PathFinder
from pathlib import Path
from types import ModuleType
from typing import Any

_ONE_AT_A_TIME = threading.RLock()  # all threads share sys.modules


class Namespace:
    """The modules of one folder, which can be imported only inside `entered()`."""

    def __init__(self, folder: Path) -> None:
        homes = {folder, *(file.parent for file in folder.rglob("*.py"))}
        self._homes = [str(each) for each in sorted(homes) if not (each / "__init__.py").exists()]
        names = {path.stem for home in self._homes for path in Path(home).iterdir()}
        # The standard library and installed packages take precedence, as they do in a study.
        self._names = {
            name
            for name in names - sys.stdlib_module_names
            if self._spec(name) and not PathFinder.find_spec(name, site.getsitepackages())
        }
        self._modules: dict[str, ModuleType] = {}

    @contextmanager
    def entered(self) -> Iterator[None]:
        """Make imports resolve to this folder's modules, and restore the others on exit."""
        with _ONE_AT_A_TIME:
            others, search = self._take_modules(), sys.path.copy()
            sys.modules.update(self._modules)
            sys.meta_path.insert(0, self)
            try:
                yield
            finally:
                sys.meta_path.remove(self)
                self._modules = self._take_modules()
                sys.modules.update(others)
                sys.path[:] = search

    def find_spec(self, name: str, *_: Any, **__: Any) -> ModuleSpec | None:
        """Find one of the folder's modules. Python calls this through `sys.meta_path`."""
        return self._spec(name) if name in self._names else None

    def _spec(self, name: str) -> ModuleSpec | None:
        spec = PathFinder.find_spec(name, self._homes)
        if spec and spec.submodule_search_locations:  # a plain list does not follow sys.path
            spec.submodule_search_locations = list(spec.submodule_search_locations)
        return spec

    def _take_modules(self) -> dict[str, ModuleType]:
        """Remove and return the entries of `sys.modules` that have this folder's names."""
        own = [name for name in list(sys.modules) if name.partition(".")[0] in self._names]
        return {name: sys.modules.pop(name) for name in own}
