"""The data sets, learners and models that have no file in conf/: the user's own."""

import json
import re
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

from ruamel.yaml import YAML, YAMLError

from pitchprior.core.errors import PitchpriorError
from pitchprior.experiment import OLD_LAYOUT
from pitchprior.experiment.config import paths, plugins, specs
from pitchprior.experiment.config.listing import TRAINING, listed_files
from pitchprior.experiment.config.params import Values
from pitchprior.experiment.config.schema import LabelKeys, Params, explained

GROUPS = ("data", "learner", "model")  # of Hydra; params.yaml has a key that chooses from each
PAPER_MODELS = ("sig", "sof", "loo")
_SECTIONS = ("datasets", "recordings", "learners", "models")  # whose entries are options
_STOCK_PROBLEMS = paths.LIBRARY / "waveform" / "models"
_SPECS, _SCHEMA = specs.__name__, Params.__module__
_WAVEFORM = {"waveform": "${waveform}", "decision": "${decision}"}
# For files that predate these keys, whose separation would otherwise get worse.
_SAME_TAKE = {"component_level": 3.0, "line_cents": 1.0, "weight_power": 1.0}


def declared_options(
    root: Path, values: Values, overrides: Sequence[str]
) -> dict[str, dict[str, Values]]:
    """By group and name, what a file in conf/ would hold. A file of the same name prevails.

    They are the files in own/, the sets of files.csv, and the entries of params.yaml, with those
    that a file in conf/ or one of the `overrides` adds to it.
    """
    names = _entry_names(root, values, overrides)
    listed = dict.fromkeys(name.partition("/")[0] for name in listed_files())
    data = {name: _listed_set(name) for name in listed if name != TRAINING}
    data |= {name: _set_folder(name) for name in names["datasets"]}
    data |= {name: _triads(name) for name in names["recordings"]}
    learners: dict[str, Values] = {name: {} for name in _modules(root / paths.OWN_LEARNERS)}
    for name in names["learners"]:
        options = [key for key in values["learners"].get(name, ()) if key != "code"]
        learners[name] = {key: f"${{learners.{name}.{key}}}" for key in options}
    models: dict[str, Values] = {
        name: {"_target_": f"{__name__}.model_in_file", "code": file, **_WAVEFORM}
        for name, file in _modules(root / paths.OWN_MODELS).items()
    }
    for name in names["models"]:
        entry = {"problems": f"${{models.{name}.engine}}", "test": f"${{models.{name}.test}}"}
        models[name] = {"_target_": f"{_SPECS}.WaveformModel", **entry, **_WAVEFORM}
    return {"data": data, "learner": learners, "model": models}


def own_data(params: Params) -> Values | None:
    """The chosen data set's option, if it is one of `datasets` or `recordings`."""
    name = params.data
    if name in params.recordings:
        return _triads(name)
    return _set_folder(name)["data"] if name in params.datasets else None


def learner_file(name: str, params: Params, root: Path) -> Path | None:
    """The user's file that defines this learner. None leaves it to its `_target_`."""
    if entry := params.learners.get(name):
        if entry.code:
            return root / entry.code
        if (root / "conf" / "learner" / f"{name}.yaml").exists():
            return None
    return _modules(root / paths.OWN_LEARNERS).get(name)


def model_in_file(code: Path, name: str = "", **settings: Any) -> specs.Model:
    """A file in own/models, which defines either transcribe() or problems()."""
    if hasattr(plugins.module_at(code), "transcribe"):
        return specs.OwnModel(name=name, code=code)
    return specs.WaveformModel(name=name, problems=code.stem, **settings)


def located(model: specs.Model, root: Path) -> Any:
    """A waveform model with the file that defines its problems(). Any other as it is."""
    if not isinstance(model, specs.WaveformModel):
        return model
    plugins.function_at(code := problems_file(model.name, model.problems, root), "problems")
    return replace(model, code=code)


def problems_file(model: str, stem: str, root: Path) -> Path:
    """The file of this stem in waveform/models or own/models. `model` is for the error."""
    files = _modules(_STOCK_PROBLEMS) | _modules(root / paths.OWN_MODELS)
    require_known(f"{model}: engine", stem, files)
    return files[stem]


def separation_model(params: Params, root: Path) -> specs.WaveformModel:
    """All pitches at once, under the `separation` settings."""
    waveform: Any = asdict(params.waveform) | _SAME_TAKE | params.separation.waveform
    with explained("separation."):
        model = specs.WaveformModel(
            name="separation",
            problems=params.separation.engine,
            waveform=waveform,
            decision=params.decision,
        )
    return located(model, root)


def require_known(key: str, value: str, known: Iterable[str]) -> None:
    """Refuse `key=value` unless the value is `known`, and list those that are."""
    if value not in known:
        raise PitchpriorError(f"{key}={value} is not known. Choose from {', '.join(known)}.")


def _entry_names(root: Path, values: Values, overrides: Sequence[str]) -> dict[str, list[str]]:
    documents: list[Any] = [values]
    for file in sorted(root.glob("conf/**/*.yaml")):
        with suppress(YAMLError):  # Hydra says what is wrong, if the file is used
            if re.search(f"(?m)^({'|'.join(_SECTIONS)}):".encode(), text := file.read_bytes()):
                documents.append(YAML(typ="safe").load(text))
    added = (re.match(r"\++(\w+)(?:\.|=\{)([\w-]+)", override) for override in overrides)
    documents += [{match[1]: {match[2]: None}} for match in added if match]
    return {
        section: [
            n for each in documents if isinstance(each.get(section), Mapping) for n in each[section]
        ]
        for section in _SECTIONS
    }


def _listed_set(name: str) -> Values:
    if name.startswith("chords-"):
        settings = {key: f"${{chords.{key}}}" for key in ("seeds", "duration_s")}
        return {"_target_": f"{_SCHEMA}.Chords", **settings}
    return _pieces({"_target_": f"{_SPECS}.ListedSet"})


def _set_folder(name: str) -> Values:
    node = {"_target_": f"{_SCHEMA}.SetFolder", "folder": f"${{datasets.{name}.folder}}"}
    for key, default in LabelKeys():  # an entry from conf/ or the command line may lack the key
        node[key] = f"${{oc.select:'datasets.{name}.{key}',{json.dumps(default)}}}"
    return _pieces(node)


def _pieces(node: Values) -> Values:
    return {"defaults": ["_self_", {"override /learner": "calibration"}], "data": node}


def _triads(name: str) -> Values:
    recording = f"${{recordings.{name}}}"
    return {"_target_": f"{_SPECS}.Triads", "protocol": "${protocol}", "recording": recording}


def _modules(folder: Path) -> dict[str, Path]:
    return {path.stem: path for path in sorted(folder.glob("[!_.]*.py"))}


def __getattr__(name: str) -> object:
    if name == "Config":  # the first thing that the scripts of a second-layout study folder import
        raise SystemExit(OLD_LAYOUT)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
