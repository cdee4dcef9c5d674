"""Gives Hydra params.yaml, and makes each of its entries an option of its group."""

import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from hydra.core.config_store import ConfigStore
from ruamel.yaml import YAML, YAMLError

from glue.passwords import concealed
from pitchprior.core.errors import PitchpriorError
from pitchprior.experiment.config.params import PAPERS_ENTRIES, with_texts
from pitchprior.experiment.config.retired import refuse_retired
from pitchprior.experiment.config.schema import Chords
from pitchprior.experiment.config.sections import LabelKeys
from pitchprior.experiment.config.values import Values
from pitchprior.experiment.data.listing import TRAINING, listed_files

# Hydra's groups, each with the section of params.yaml whose entries are its options.
ENTRIES = {"data": "datasets", "learner": "learners", "model": "models"}
OWN_SET_KEYS = {"_target_", "folder", "manifest"}  # an entry with none only amends a public set
_DATASETS = "pitchprior.experiment.datasets."


def register(root: Path, values: Values, overrides: Sequence[str]) -> None:
    """Store `values` as the config `params`, and the options. A file in conf/ prevails."""
    store = ConfigStore.instance()
    for name, entry in values["datasets"].items():
        if "_target_" not in entry:  # so that these can be overridden without a plus
            values["datasets"][name] = {"leave_out": [], **dict(LabelKeys()), **entry}
    entries = _entries(root, values, overrides)
    # The paper's learners and models can still be chosen once a user takes them out of the grid.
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
        store.repo.pop(group, None)  # those of a study that was loaded earlier
        for name in nodes.keys() - files:
            store.store(name, nodes[name], group, "_global_" if "defaults" in nodes[name] else None)
            if "defaults" in nodes[name]:  # conf/config.yaml takes this after params.yaml
                store.store(name, {"defaults": ["/whole_pieces"]}, "for_data", "_global_")
        if name := values.pop(group):
            if name not in known[group]:
                choices = ", ".join(sorted(known[group]))
                raise PitchpriorError(f"{group}={name} is not known. Choose from {choices}.")
            defaults.append({f"override {group}": name})
    refuse_retired(overrides, known, root)
    store.store("params", {"defaults": defaults, **with_texts(values, _literal)})


def _public_sets(recordings: Mapping[str, object]) -> dict[str, Values]:
    """By name, the config of each set of experiment/data/files.csv and each of `recordings`."""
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
    """The config of a set of whole pieces, which also chooses the learner."""
    return {"defaults": ["_self_", {"override /learner": "calibration"}], "data": node}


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
