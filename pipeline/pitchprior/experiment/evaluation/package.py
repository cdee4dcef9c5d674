"""A cell's transcriber as a folder in MLflow's format of models. `experiment.served` loads it."""

import inspect
import json
import shutil
from dataclasses import asdict
from pathlib import Path

from pitchprior.core.draws import Draw
from pitchprior.core.files import checksum, digest, require_writable, write_json
from pitchprior.core.instrument import Instrument
from pitchprior.experiment.config.code import code_digests
from pitchprior.experiment.config.paths import LIBRARY
from pitchprior.experiment.models import Model
from pitchprior.experiment.models.outputs import Estimate

# Within the folder. Stored models depend on these names, and on the loader's.
DATA, CODE, INSTRUMENT, TRANSCRIBER = "data", "code", "instrument.json", "transcriber.json"
_LOADER = "pitchprior.experiment.served"
COLUMNS = {
    "start_time_s": "double",
    "end_time_s": "double",
    "pitch_midi": "long",
    "velocity": "double",  # missing where the model gives none
    "confidence": "double",
    "audio": "string",
}


def write_model(
    folder: Path,
    model: Model,
    instrument: Instrument,
    pitches: list[int],
    estimate: Estimate,
    draw: Draw,
) -> str:
    """Write the model, with all that it fitted for `estimate`. Returns a digest of the folder."""
    if (folder / DATA / TRANSCRIBER).exists():  # an earlier job's
        shutil.rmtree(folder / DATA / CODE, ignore_errors=True)
    options, used = model.model_dump(mode="json"), estimate.settings.get("model_options", {})
    options |= {key: used[key] for key in used.keys() & type(model).model_fields.keys()}
    if "decision" in options and estimate.inference:
        options["decision"]["threshold_db"] = estimate.figures["threshold_db"]
    transcriber = {
        "version": 1,
        "name": model.name,
        "model": {"_target_": _target(model), **options},
        "pitches": pitches,
        "draw": asdict(draw),
        "scale": estimate.scale,
    }
    write_json(folder / DATA / TRANSCRIBER, transcriber)
    instrument.save(folder / DATA / INSTRUMENT)
    for file in _own_code(model):
        require_writable((copy := folder / DATA / CODE / file).parent)
        shutil.copyfile(model.root / file, copy)
    manifest = {  # JSON is YAML too
        "flavors": {"python_function": {"loader_module": _LOADER, "data": DATA}},
        "signature": {"inputs": _schema({"audio": "string"}), "outputs": _schema(COLUMNS)},
    }
    write_json(folder / "MLmodel", manifest)
    return digest([checksum(file) for file in sorted(folder.rglob("*")) if file.is_file()])


def _schema(columns: dict[str, str]) -> str:
    return json.dumps([{"name": name, "type": kind} for name, kind in columns.items()])


def _target(model: Model) -> str:
    kind = type(model)
    own = _in_study(Path(inspect.getfile(kind)), model.root)
    is_loose_file = own and not (model.root / own).with_name("__init__.py").exists()
    where = f"{own.as_posix()}:" if own and is_loose_file else f"{kind.__module__}."
    return where + kind.__name__


def _own_code(model: Model) -> list[Path]:
    """The user's files that it runs, from the study's folder."""
    entries = [file for file in model.files() if _in_study(file, model.root)]
    found = (_in_study(file, model.root) for file in code_digests(entries, model.root))
    return [file for file in found if file]


def _in_study(file: Path, root: Path) -> Path | None:
    file, root = file.resolve(), root.resolve()
    is_installed = file.is_relative_to(LIBRARY) or "site-packages" in file.parts
    return file.relative_to(root) if file.is_relative_to(root) and not is_installed else None
