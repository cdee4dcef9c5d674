"""Gives Hydra params.yaml, and an option for each data set, learner and model that has no file."""

import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from hydra.core.config_store import ConfigStore
from ruamel.yaml import YAML, YAMLError

from glue.passwords import concealed
from pitchprior.core.errors import PitchpriorError
from pitchprior.experiment import released
from pitchprior.experiment.config.params import with_texts
from pitchprior.experiment.config.values import Values

# Hydra's groups, each with the section of params.yaml whose entries are its options too.
ENTRIES = {"data": "datasets", "learner": "learners", "model": "models"}


def register(root: Path, values: Values, overrides: Sequence[str]) -> None:
    """Store `values` as the config `params`, and the options. A file in conf/ prevails."""
    store, values = ConfigStore.instance(), released.with_implied_keys(values)
    entries = _entries(root, values, overrides)
    options = released.options_without_entry(root, entries["recordings"])
    defaults: list[Any] = ["_self_"]
    for group, section in ENTRIES.items():
        for name, keys in entries[section].items():
            node = {key: f"${{{section}.{name}.{key}}}" for key in keys if key.isidentifier()}
            options[group][name] = released.as_pieces(node) if group == "data" else node
        files = {file.stem for file in root.glob(f"conf/{group}/*.yaml")}
        store.repo.pop(group, None)  # those of a study that was loaded earlier
        for name in options[group].keys() - files:
            node = options[group][name]
            store.store(name, node, group, "_global_" if "defaults" in node else None)
        if name := values.pop(group):
            if name not in (known := sorted({*files, *options[group]})):
                raise PitchpriorError(
                    f"{group}={name} is not known. Choose from {', '.join(known)}."
                )
            defaults.append({f"override {group}": name})
    store.store("params", {"defaults": defaults, **with_texts(values, _literal)})


def _entries(
    root: Path, values: Values, overrides: Sequence[str]
) -> dict[str, dict[str, list[str]]]:
    """By section and name, each one's keys. A file in conf/ or an override may add an entry."""
    sections = [*ENTRIES.values(), "recordings"]
    documents: list[Any] = [values]
    for file in sorted(root.glob("conf/**/*.yaml")):
        with suppress(YAMLError):  # Hydra says what is wrong, if the file is used
            if re.search(f"(?m)^({'|'.join(sections)}):".encode(), text := file.read_bytes()):
                documents.append(YAML(typ="safe").load(text))
    added = (re.match(r"\++(\w+)(?:\.|=\{)([\w-]+)", override) for override in overrides)
    documents += [{match[1]: {match[2]: None}} for match in added if match]
    return {
        section: {
            name: list(values[section].get(name, ()))
            for each in documents
            if isinstance(each.get(section), Mapping)
            for name in each[section]
        }
        for section in sections
    }


def _literal(text: str) -> str:
    """`text` in a form that Hydra neither resolves nor, if it holds a password, records."""
    return concealed(text) or re.sub(r"(\\*)\$\{", r"\1\1\\${", text)
