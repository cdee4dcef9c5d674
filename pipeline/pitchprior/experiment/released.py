"""The short spellings and those of earlier releases, each turned into a `_target_`.

They are `code:`, the files in own/, `models.NAME.engine`, a set of files.csv or an entry of
`datasets` or `recordings` that names no class, and a function or an old class as a `_target_`.
"""

import inspect
from collections.abc import Iterable
from pathlib import Path

from pitchprior.core.errors import PitchpriorError
from pitchprior.experiment.config.plugins import located, module_at
from pitchprior.experiment.config.sections import LabelKeys
from pitchprior.experiment.config.values import Values
from pitchprior.experiment.data.listing import TRAINING, listed_files

KEYS = ("code", "engine", "layout", "_partial_")  # that no plugin gets to see
_OURS = "pitchprior.experiment."
_TRIADS = f"{_OURS}datasets.triads.Triads"
_RENAMED = {
    "config.specs.Triads": "datasets.triads.Triads",
    "config.specs.ListedSet": "datasets.listed.ListedSet",
    "config.schema.Own": "datasets.own.OwnRecording",
    "config.schema.Chords": "datasets.chords.ChordTest",
    "config.schema.SetFolder": "datasets.folder.FolderSet",
    "config.specs.Calibration": "learners.calibration.Calibration",
    "config.specs.Generic": "learners.generic.Generic",
    "config.specs.WaveformModel": "WaveformModel",
    "config.specs.SpectralModel": "models.spectral.SpectralModel",
    "config.specs.LiveModel": "models.live.LiveModel",
    "config.specs.KeyboardModel": "models.keyboard.KeyboardModel",
    "config.specs.Nmf": "models.nmf.Nmf",
    "config.specs.BasicPitch": "models.basic_pitch.BasicPitch",
    "config.specs.OwnModel": "FunctionModel",
}
_LAYOUTS = {name.lower(): name for name in ("Maestro", "Maps", "MusicNet", "GuitarSet", "Urmp")}
_AROUND = {"learn": "KernelLearner", "problems": "WaveformModel", "transcribe": "FunctionModel"}
# Files that predate these keys would otherwise separate worse.
_SEPARATION = {"component_level": 3.0, "line_cents": 1.0, "weight_power": 1.0}


def with_implied_keys(params: Values) -> Values:
    """params.yaml with the keys that could always be overridden, whether it had them or not."""
    for entry in params["learners"].values():
        entry.setdefault("code", None)
    for name, entry in params["datasets"].items():
        if "_target_" not in entry:
            params["datasets"][name] = {"leave_out": [], **dict(LabelKeys()), **entry}
    params["separation"]["waveform"] = _SEPARATION | params["separation"]["waveform"]
    return params


def options_without_entry(root: Path, recordings: Iterable[str]) -> dict[str, dict[str, Values]]:
    """By group and name, the config of each set of files.csv, recording and file in own/."""
    chords = {"seeds": "${chords.seeds}", "duration_s": "${chords.duration_s}"}
    data: dict[str, Values] = {
        name: {"_target_": f"{_OURS}datasets.chords.ChordTest", **chords}
        if name.startswith("chords-")
        else as_pieces({"_target_": f"{_OURS}datasets.listed.ListedSet"})
        for name in {name.partition("/")[0] for name in listed_files()} - {TRAINING}
    }
    data |= {name: _recording(name) for name in recordings}
    options = {"data": data}
    for group in ("learner", "model"):
        options[group] = {name: {} for name in _own_files(root, group)}
    return options


def as_pieces(node: Values) -> Values:
    """The config of a set of whole pieces, which also chooses the learner."""
    return {"defaults": ["_self_", {"override /learner": "calibration"}], "data": node}


def data_node(name: str, node: Values, params: Values) -> Values:
    """`node`, unless a user's folder or recording hides our data set of that name."""
    if name in params["recordings"] and "recording" not in node:
        return _recording(name)
    places = {"folder", "manifest"}
    return {} if places & set(params["datasets"].get(name, ())) and not places & set(node) else node


def as_target(group: str, name: str, options: Values, root: Path, *, has_entry: bool) -> Values:
    """The `options` of `group=name`, with a `_target_` that is a class of today."""
    options = dict(options)
    code, engine, _ = (options.pop(key, None) for key in ("code", "engine", "_partial_"))
    target = _renamed(options.pop("_target_", ""))
    if group == "data":
        return {"_target_": target or _set_of_pieces(name, options), **options}

    own = _own_files(root, group)
    if engine and not target:
        target, options["problems"] = f"{_OURS}WaveformModel", engine
    if (stem := options.get("problems")) in own:
        return {"_target_": target, **options, "problems": f"{own[stem].as_posix()}:problems"}
    hides_ours = group == "learner" and not has_entry
    if not code and (hides_ours or not target):
        code = own.get(name)
    if code:
        return _around_file(Path(code), group, options, root, replaces=bool(target))
    if target and not inspect.isclass(located(target, root)[0]):
        role = "problems" if target.endswith("problems") else "transcribe"
        role = "learn" if group == "learner" else role
        return {"_target_": _OURS + _AROUND[role], **options, role: target}
    return {"_target_": target, **options}


def _set_of_pieces(name: str, options: Values) -> str:
    """The class of an entry of `datasets` that names none. It takes `layout` out of `options`."""
    if (layout := options.pop("layout", None)) is None:
        kind = "standard.manifest.Manifest" if "manifest" in options else "folder.FolderSet"
    elif known := _LAYOUTS.get(str(layout).lower()):
        kind = f"standard.{known.lower()}.{known}"
    else:
        raise PitchpriorError(
            f"datasets.{name}.layout={layout} is not known. Choose from {', '.join(_LAYOUTS)}."
        )
    return f"{_OURS}datasets.{kind}"


def _around_file(file: Path, group: str, options: Values, root: Path, *, replaces: bool) -> Values:
    role = "learn"
    if group == "model":
        role = "transcribe" if hasattr(module_at(root / file), "transcribe") else "problems"
    name = f"{file.as_posix()}:{role}"
    if replaces and group == "learner":  # one of ours, whose options it need not have
        keywords = inspect.signature(located(name, root)[0]).parameters
        if not any(each.kind is each.VAR_KEYWORD for each in keywords.values()):
            options = {key: value for key, value in options.items() if key in keywords}
    return {"_target_": _OURS + _AROUND[role], **options, role: name}


def _recording(name: str) -> Values:
    return {"_target_": _TRIADS, "recording": f"${{recordings.{name}}}"}


def _renamed(target: str) -> str:
    new = _RENAMED.get(target.removeprefix(_OURS))
    return _OURS + new if new else target


def _own_files(root: Path, group: str) -> dict[str, Path]:
    files = sorted(root.glob(f"own/{group}s/[!_.]*.py"))
    return {file.stem: file.relative_to(root) for file in files}
