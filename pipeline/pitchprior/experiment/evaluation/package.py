"""Saving a cell's transcriber as a model in MLflow's format. `experiment.served` loads it."""

import inspect
import json
import os
import re
import shutil
import subprocess
from collections.abc import Collection
from contextlib import suppress
from dataclasses import asdict
from pathlib import Path

from pitchprior import __version__
from pitchprior.core.console import warn
from pitchprior.core.draws import Draw
from pitchprior.core.files import checksum, digest, require_writable, write_json, write_text
from pitchprior.core.instrument import Instrument
from pitchprior.core.weights import SHIPPED
from pitchprior.experiment.config.code import imported_modules
from pitchprior.experiment.config.paths import home_of
from pitchprior.experiment.config.values import Values, all_of, with_each
from pitchprior.experiment.evaluation.requirements import requirements
from pitchprior.experiment.models import Model
from pitchprior.experiment.models.outputs import Estimate
from pitchprior.experiment.tracking.model_folder import (
    CODE,
    DATA,
    INSTRUMENT,
    MANIFEST,
    REQUIREMENTS,
    TRANSCRIBER,
    WEIGHTS,
    model_files,
)

VERSION = 2
_LOADER = "pitchprior.experiment.served"  # stored models depend on this name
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
    """Write the model, with all that it fitted for `estimate`. Return a digest of its files."""
    code, modules = imported_modules(model.files(), model.root)
    inputs = all_of(Path, {k: v for k, v in model.options().items() if k not in model.secrets()})
    needed = {_place(file, model): file for file in [*code, *inputs] if file.is_file()}
    left_out = _private(needed)
    copies = {Path(DATA, CODE, place): needed[place] for place in needed.keys() - left_out}
    for file in SHIPPED.glob("*.json") if model.reads_weights else ():
        copies[Path(DATA, WEIGHTS, file.name)] = file
    for name, file in copies.items():
        require_writable((folder / name).parent)
        shutil.copyfile(file, folder / name)

    options, environment = _options(model, estimate)
    transcriber = {
        "version": VERSION,
        "pitchprior": __version__,
        "name": model.name,
        "model": {"_target_": _target(model, code), **options},
        "environment": environment,
        "packed": [REQUIREMENTS, *sorted(name.as_posix() for name in copies)],
        "left_out": {
            place: {"path": str(needed[place]), "sha256": checksum(needed[place])}
            for place in sorted(left_out)
        },
        "pitches": pitches,
        "draw": asdict(draw),
        "scale": estimate.scale,
    }
    write_json(folder / DATA / TRANSCRIBER, transcriber)
    instrument.save(folder / DATA / INSTRUMENT)
    write_text(folder / REQUIREMENTS, requirements(modules))
    manifest = {  # JSON is YAML too
        "flavors": {"python_function": {"loader_module": _LOADER, "data": DATA}},
        "signature": {"inputs": _schema({"audio": "string"}), "outputs": _schema(COLUMNS)},
        "metadata": {"pitchprior_version": __version__},
    }
    write_json(folder / MANIFEST, manifest)
    return digest([checksum(folder / file) for file in model_files(folder)])


def _options(model: Model, estimate: Estimate) -> tuple[Values, Values]:
    """Return the options to store, and the environment variable that replaces each secret one."""
    given, used = model.model_dump(mode="json"), estimate.settings.get("model_options", {})
    options = given | {key: used[key] for key in used.keys() & type(model).model_fields.keys()}
    options |= estimate.fitted
    if "decision" in options and "threshold_db" in estimate.figures:
        options["decision"]["threshold_db"] = estimate.figures["threshold_db"]
    with_paths = {key: value for key, value in model.options().items() if all_of(Path, value)}
    options |= with_each(Path, with_paths, lambda path: _place(path, model))
    environment = {}
    for key in sorted(model.secrets().keys() & options.keys()):
        value, names = given[key], model.secrets()[key]
        del options[key]
        own = [name for name in names if os.environ.get(name) == str(value)]
        variable = own[0] if own else "PITCHPRIOR_" + re.sub(r"\W", "_", key).upper()
        environment[key] = {"variable": variable, "is_json": isinstance(value, list | dict)}
    return options, environment


def _place(path: Path, model: Model) -> str:
    """Return a study file's path relative to the study, or any other path in absolute form."""
    for root in (model.root, home_of(model.root)):
        if path.is_file() and path.resolve().is_relative_to(root.resolve()):
            return path.resolve().relative_to(root.resolve()).as_posix()
    return str(path.absolute())


def _private(files: dict[str, Path]) -> set[str]:
    """Return the keys of the `files` that must not be packed, with a warning.

    Those files are outside the study, ignored by git, or hidden like `.env`.
    """
    private = {
        place
        for place, file in files.items()
        if Path(place).is_absolute() or "/." in f"/{place}" or _is_ignored(file.resolve())
    }
    if private:
        warn(
            f"{', '.join(sorted(private))}: a logged model leaves out files that are hidden, "
            "ignored by git or outside the study. The model will read each from its present path."
        )
    return private


def _is_ignored(file: Path) -> bool:
    """Return whether the file's own repository ignores it. If git fails, assume that it does."""
    if not any((folder / ".git").exists() for folder in file.parents):
        return False
    with suppress(OSError):
        command = ["git", "check-ignore", "--quiet", "--", f"./{file.name}"]
        return subprocess.run(command, cwd=file.parent, capture_output=True).returncode != 1
    return True


def _schema(columns: dict[str, str]) -> str:
    return json.dumps([{"name": name, "type": kind} for name, kind in columns.items()])


def _target(model: Model, code: Collection[Path]) -> str:
    kind = type(model)
    file = Path(inspect.getfile(kind)).resolve()
    is_loose_file = file in code and not file.with_name("__init__.py").exists()
    return (f"{_place(file, model)}:" if is_loose_file else f"{kind.__module__}.") + kind.__name__
