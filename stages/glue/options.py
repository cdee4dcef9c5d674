"""Register params.yaml with Hydra, and each of its entries as an option of a config group."""

import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from hydra.core.config_store import ConfigStore
from ruamel.yaml import YAML, YAMLError

from glue.passwords import concealed
from pitchprior.core.errors import PitchpriorError
from pitchprior.experiment.config.params import PAPERS_ENTRIES
from pitchprior.experiment.config.retired import refuse_retired
from pitchprior.experiment.config.schema import Chords
from pitchprior.experiment.config.sections import LabelKeys
from pitchprior.experiment.config.values import Values, with_each
from pitchprior.experiment.data.listing import TRAINING, listed_files

# Each of Hydra's groups, and the section of params.yaml whose entries are its options.
ENTRIES = {"data": "datasets", "learner": "learners", "model": "models"}
OWN_SET_KEYS = {"_target_", "folder", "manifest"}  # without any, an entry adjusts a public set
_DATASETS = "pitchprior.experiment.datasets."


def register(root: Path, values: Values, overrides: Sequence[str]) -> None:
    """Store `values` as Hydra's config `params`, and store the options of the three groups.

    A file in conf/ takes precedence over an entry of the same name.
    """
    store = ConfigStore.instance()
    for name, entry in values["datasets"].items():
        if "_target_" not in entry:  # with defaults, these keys can be overridden without a +
            values["datasets"][name] = {"leave_out": [], **dict(LabelKeys()), **entry}
    entries = _entries(root, values, overrides)
    options = {"data": _public_sets(entries["recordings"]), **PAPERS_ENTRIES}
    known: dict[str, set[str]] = {}
    store.repo.pop("for_data", None)
    defaults: list[Any] = ["_self_"]
    for group, section in ENTRIES.items():
        nodes = dict(options[group])
        for name, keys in entries[section].items():
            node = {key: f"${{{section}.{name}.{key}}}" for key in keys if key.isidentifier()}
            if group != "data":
                nodes[name] = node
            elif name not in nodes or OWN_SET_KEYS & set(keys):
                nodes[name] = _of_pieces(node)
        files = {file.stem for file in root.glob(f"conf/{group}/*.yaml")}
        known[group] = files | nodes.keys()
        store.repo.pop(group, None)  # forget the options of any study loaded before
        for name in nodes.keys() - files:
            store.store(name, nodes[name], group, "_global_" if "defaults" in nodes[name] else None)
            if "defaults" in nodes[name]:  # whole pieces; conf/config.yaml merges `for_data`
                store.store(name, {"defaults": ["/whole_pieces"]}, "for_data", "_global_")
        if name := values.pop(group):
            if name not in known[group]:
                choices = ", ".join(sorted(known[group]))
                raise PitchpriorError(f"{group}={name} is not known. Choose from {choices}.")
            defaults.append({f"override {group}": name})
    refuse_retired(overrides, known, root)
    store.store("params", {"defaults": defaults, **with_each(str | Path, values, _literal)})


def _public_sets(recordings: Mapping[str, object]) -> dict[str, Values]:
    """Return, by name, the config of each set in files.csv and of each of `recordings`."""
    chords = {key: f"${{chords.{key}}}" for key in Chords.model_fields}
    sets = {
        name: {"_target_": f"{_DATASETS}chords.ChordTest", **chords}
        if name.startswith("chords-")
        else _of_pieces({"_target_": f"{_DATASETS}listed.ListedSet"})
        for name in {name.partition("/")[0] for name in listed_files()} - {TRAINING}
    }
    triads = f"{_DATASETS}triads.Triads"
    return sets | {n: {"_target_": triads, "recording": f"${{recordings.{n}}}"} for n in recordings}


def _of_pieces(node: Values) -> Values:
    """Wrap the config of a set of whole pieces, so that its default learner is `calibration`."""
    return {"defaults": ["_self_", {"override /learner": "calibration"}], "data": node}


def _entries(
    root: Path, values: Values, overrides: Sequence[str]
) -> dict[str, dict[str, list[str]]]:
    """Return each entry's keys, by section and name, with entries that conf/ or overrides add."""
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


def _literal(value: str | Path) -> str:
    """Escape a value so that Hydra does not resolve it, and conceal any password in it."""
    text = str(value)
    return concealed(text) or re.sub(r"(\\*)\$\{", r"\1\1\\${", text)
