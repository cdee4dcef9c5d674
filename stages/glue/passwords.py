"""Keep passwords out of Hydra's config, which is printed and saved with the results."""

import os
import re
from collections.abc import Iterable
from itertools import count
from pathlib import Path
from typing import Any

from omegaconf import DictConfig, OmegaConf
from omegaconf.resolvers import oc

from pitchprior.core.files import write_text
from pitchprior.core.uris import redacted

_OUR_VARIABLES = "PITCHPRIOR_URI_"
_NESTED_URI = re.compile(r"""(['"])([^'"]*://[^'"]*)\1|[\w+.-]+://[^\s,\]}]+""")
_read_variables: list[str] = []


def _noted_variable(name: str, *default: Any) -> Any:
    """Resolve ${oc.env:NAME} as OmegaConf does, and record which variable was read."""
    if name in os.environ and not name.startswith(_OUR_VARIABLES):
        _read_variables.append(name)
    return oc.env(name, *default)


OmegaConf.register_new_resolver("oc.env", _noted_variable, replace=True)


def variables_of(node: DictConfig, key: str) -> list[str]:
    """Return the environment variables that `node[key]` reads, directly or through other keys."""
    _read_variables.clear()
    if OmegaConf.is_config(value := node.get(key)):
        OmegaConf.to_container(value, resolve=True)
    return list(dict.fromkeys(_read_variables))


def concealed(text: str) -> str | None:
    """Move a URI with a password into an environment variable, and return a reference to it.

    Returns None if `text` holds no password.
    """
    if redacted(text) == text:
        return None
    names = (f"{_OUR_VARIABLES}{number}" for number in count(1))
    name = next(name for name in names if os.environ.setdefault(name, text) == text)
    return f"${{oc.env:{name}}}"


def concealed_override(argument: str) -> str:
    """Conceal every URI that has a password in the command-line argument `KEY=VALUE`."""
    key, _, value = argument.partition("=")
    if not (value and ("://" in value or key.endswith((".uri", ".url")))) or "${" in value:
        return argument
    if value.startswith(("[", "{")):
        return f"{key}=" + _NESTED_URI.sub(lambda m: concealed(m[2] or m[0]) or m[0], value)
    uris = re.split(r""",(?=['"]?[\w+.-]+://)""", value)  # a sweep lists several
    unquoted = (re.sub(r"""^(['"])(.*)\1$""", r"\2", uri) for uri in uris)
    return f"{key}=" + ",".join(concealed(bare) or uri for bare, uri in zip(unquoted, uris))


def redact_saved_configs(files: Iterable[Path]) -> None:
    """Remove from Hydra's saved configs any password that was written in a file in conf/."""
    for file in filter(Path.is_file, files):
        if (shown := redacted(text := file.read_text(encoding="utf-8"))) != text:
            write_text(file, shown)
