"""Rewrite an old study's config in the current syntax, where every plugin has a `_target_`."""

import ast
import io
import re
import sys
from contextlib import suppress
from pathlib import Path
from typing import Any

from ruamel.yaml import YAML, YAMLError
from ruamel.yaml.comments import CommentedMap

from pitchprior.experiment.config.params import PAPERS_ENTRIES

_OURS = "pitchprior.experiment."
_RENAMED = {
    "specs.Triads": "datasets.triads.Triads",
    "specs.ListedSet": "datasets.listed.ListedSet",
    "schema.Own": "datasets.own.OwnRecording",
    "schema.Chords": "datasets.chords.ChordTest",
    "schema.SetFolder": "datasets.folder.FolderSet",
    "specs.Calibration": "learners.calibration.Calibration",
    "specs.Generic": "learners.generic.Generic",
    "specs.WaveformModel": "WaveformModel",
    "specs.SpectralModel": "models.spectral.SpectralModel",
    "specs.LiveModel": "models.live.LiveModel",
    "specs.KeyboardModel": "models.keyboard.KeyboardModel",
    "specs.Nmf": "models.nmf.Nmf",
    "specs.BasicPitch": "models.basic_pitch.BasicPitch",
    "specs.OwnModel": "FunctionModel",
}
_AROUND = {"learn": "KernelLearner", "problems": "WaveformModel", "transcribe": "FunctionModel"}
_FUNCTIONS = {"learner": ["learn"], "model": ["transcribe", "problems"]}  # in order of preference
_OLD_ML_ITERATIONS = 60  # an old default, too few for ML to converge
# Added to `separation.waveform` where missing, since the values under `waveform` separate worse.
_SEPARATION = {"component_level": 3.0, "line_cents": 1.0, "weight_power": 1.0}


def migrated_config(root: Path, template: bytes, users_files: list[str]) -> dict[str, bytes]:
    """Return, by path, the new content of each config file that has to change.

    Args:
        root: the study's folder.
        template: the current params.yaml. Missing sections are copied from it, as DVC needs them.
        users_files: the paths of the files in conf/ that the user wrote or edited.
    """
    documents = {}
    for name in ["params.yaml", *users_files]:
        with suppress(YAMLError):  # Hydra says what is wrong, if the file is used
            if isinstance(document := round_trip_yaml().load((root / name).read_bytes()), dict):
                documents[name] = document
    before = {name: dumped(each) for name, each in documents.items()}
    params, today = documents["params.yaml"], round_trip_yaml().load(template)
    for key in today:
        params.setdefault(key, today[key])
    params["waveform"].setdefault("solver", today["waveform"]["solver"])
    for key, value in _SEPARATION.items():
        params["separation"]["waveform"].setdefault(key, value)
    ml = params["learners"].get("ml", {})
    if "_target_" not in ml and ml.get("iterations") == _OLD_ML_ITERATIONS:
        ml["iterations"] = today["learners"]["ml"]["iterations"]

    for name, document in reversed(documents.items()):  # params.yaml last, as others refer to it
        group, stem = Path(name).parent.name, Path(name).stem
        if group in ("data", *_FUNCTIONS) and Path(name).parent.parent.name == "conf":
            _rewrite(root, group, stem, document.get(group, document), params)
        for group in _FUNCTIONS:
            for key, entry in (document.get(f"{group}s") or {}).items():
                is_whole = document is params or key not in params[f"{group}s"]
                has_file = f"conf/{group}/{key}.yaml" in documents
                _rewrite(root, group, key, entry, params, needs_target=is_whole and not has_file)
    for group in _FUNCTIONS:  # a plugin file with no entry gets a file in conf/, outside the grid
        for file in sorted(root.glob(f"own/{group}s/[!_.]*.py")):
            name = f"conf/{group}/{file.stem}.yaml"
            is_alone = file.stem not in params[f"{group}s"] and name not in documents
            if is_alone and (target := _target_of(root, group, file.relative_to(root))):
                documents[name] = CommentedMap(target)
    after = {name: dumped(each) for name, each in documents.items()}
    return {name: content for name, content in after.items() if content != before.get(name)}


def _rewrite(
    root: Path, group: str, name: str, entry: Any, params: Any, needs_target: bool = False
) -> None:
    """Give one plugin's entry, or its file in conf/, a current `_target_`, in place.

    With `needs_target`, an entry that names no code gets a `_target_` that follows from its name.
    """
    if not isinstance(entry, CommentedMap):
        return
    if target := entry.get("_target_"):
        if renamed := _RENAMED.get(target.removeprefix(f"{_OURS}config.")):
            entry["_target_"] = _OURS + renamed
        if engine_of := re.fullmatch(r"\$\{models\.(\w+)\.engine\}", str(entry.get("problems"))):
            entry["problems"] = params["models"].get(engine_of[1], {}).get("engine", name[:3])
        if (root / (own := Path(f"own/models/{entry.get('problems')}.py"))).is_file():
            entry["problems"] = f"{own.as_posix()}:problems"
        if entry.get("code", "") is None:
            del entry["code"]
        return
    code, engine = entry.pop("code", None), entry.pop("engine", None)
    is_ours = name in PAPERS_ENTRIES.get(group, ()) and not engine
    own, new = Path(code or f"own/{group}s/{engine or name}.py"), {}
    if code and own.parts[:2] == ("pipeline", "pitchprior"):
        new = {"_target_": ".".join([*own.with_suffix("").parts[1:], "learn"])}
    elif code or ((root / own).is_file() and (engine or (needs_target and not is_ours))):
        new = _target_of(root, group, own, "problems" if engine else None)
        taken = _keywords(root / own) if is_ours else None
        for key in [key for key in entry if taken is not None and key not in taken]:
            del entry[key]  # an option of our learner, which the user's replacement does not take
    elif engine:
        new = {
            "_target_": engine if "." in engine else f"pitchprior.waveform.models.{engine}.problems"
        }
    elif needs_target and is_ours:
        new = PAPERS_ENTRIES[group][name]
    for key, value in reversed(new.items()):
        entry.insert(0, key, value)


def _target_of(root: Path, group: str, file: Path, function: str | None = None) -> dict[str, str]:
    """Return the config keys that name the plugin function in `file`, or {} if it has none."""
    words = re.findall(r"(?:def|import|as|,) +(\w+)|^(\w+) *=", _source(root / file), re.MULTILINE)
    defined = [each for each in _FUNCTIONS[group] if any(each in pair for pair in words)]
    if not (function := function or next(iter(defined), None)):
        return {}
    parts = file.with_suffix("").parts
    if all(map(str.isidentifier, parts)) and parts[0] not in sys.stdlib_module_names:
        return {"_target_": ".".join([*parts, function])}
    return {"_target_": _OURS + _AROUND[function], function: f"{file.as_posix()}:{function}"}


def _keywords(file: Path) -> set[str] | None:
    """Return the parameter names of the file's `learn`, or None if it may take any keyword."""
    with suppress(SyntaxError):
        for node in ast.parse(_source(file)).body:
            if isinstance(node, ast.FunctionDef) and node.name == "learn" and not node.args.kwarg:
                return {each.arg for each in [*node.args.args, *node.args.kwonlyargs]}
    return None


def _source(file: Path) -> str:
    return file.read_text("utf-8", "replace") if file.is_file() else ""


def round_trip_yaml() -> YAML:
    """Return a YAML reader and writer that preserves comments and quotes."""
    yaml = YAML()
    yaml.indent(sequence=4, offset=2)
    yaml.width, yaml.preserve_quotes = 200, True
    yaml.representer.add_representer(
        type(None), lambda writer, _: writer.represent_scalar("tag:yaml.org,2002:null", "null")
    )
    return yaml


def dumped(document: Any) -> bytes:
    """Serialise a document that `round_trip_yaml` read."""
    round_trip_yaml().dump(document, content := io.BytesIO())
    return content.getvalue()
