"""The loader of logged models, for `mlflow.pyfunc.load_model`. Stored models name this module."""

import json
import os
import shutil
import tempfile
from pathlib import Path
from typing import Any

import pandas as pd

from pitchprior.core.draws import Draw
from pitchprior.core.errors import PitchpriorError
from pitchprior.core.files import checksum, read_json
from pitchprior.core.instrument import Instrument
from pitchprior.core.notes import Note
from pitchprior.core.weights import SHIPPED, weights_from
from pitchprior.experiment.building import build
from pitchprior.experiment.config.namespace import Namespace
from pitchprior.experiment.config.plugins import Placement, located
from pitchprior.experiment.config.values import Values
from pitchprior.experiment.data.dataset import Dataset, Recording
from pitchprior.experiment.data.isolation import whole
from pitchprior.experiment.data.sounds import read_sound
from pitchprior.experiment.evaluation.decide import decided
from pitchprior.experiment.evaluation.package import COLUMNS, VERSION
from pitchprior.experiment.models import Model
from pitchprior.experiment.models.outputs import LevelScale
from pitchprior.experiment.tracking.model_folder import CODE, DATA, INSTRUMENT, TRANSCRIBER, WEIGHTS

_TYPES = {
    "start_time_s": "float64",
    "end_time_s": "float64",
    "pitch_midi": "int64",
    "velocity": "Float64",
    "confidence": "Float64",  # nullable, so that a server sends missing values as null
}


class ServedModel:
    """A transcriber with a run's instrument, model and fitted decision rule."""

    def __init__(self, folder: Path) -> None:
        """Load the data subfolder of a model that `package.write_model` wrote."""
        stored = read_json(folder / TRANSCRIBER)
        if stored["version"] > VERSION:
            raise PitchpriorError(f"{folder}: a newer release made this model. Upgrade pitchprior.")
        # The model runs from a copy, which a later job in the same folder cannot change.
        self._scratch = tempfile.TemporaryDirectory()
        copy = Path(shutil.copytree(folder, Path(self._scratch.name, DATA)))
        (copy / CODE).mkdir(exist_ok=True)
        for name, file in stored.get("left_out", {}).items():
            _restore(copy / CODE, name, Path(file["path"]), file["sha256"])
        self._weights = copy / WEIGHTS if (copy / WEIGHTS).is_dir() else SHIPPED
        self._namespace = Namespace(copy / CODE)
        secrets = stored.get("environment", {})
        options = stored["model"] | {key: _secret(key, **how) for key, how in secrets.items()}
        with self._namespace.entered():
            kind = located(options.pop("_target_"), copy / CODE)[0]
            place = Placement(stored["name"], copy / CODE, {})
            sections: Values = {"waveform": {}, "decision": {}}  # older models store neither
            self._model: Model = build("model", kind, options, place, sections, str)
        self._instrument, self._pitches = Instrument.load(folder / INSTRUMENT), stored["pitches"]
        self._draw = Draw(**stored["draw"])
        self._scale = LevelScale(*stored["scale"]) if stored["scale"] else None

    def predict(self, model_input: pd.DataFrame, params: Any = None) -> pd.DataFrame:
        """Transcribe the files in the column `audio`, and return a row for each note."""
        rows = [
            (note.start, note.end, note.pitch, note.velocity, note.confidence, path)
            for path in model_input["audio"]
            for note in self._notes(Path(path))
        ]
        return pd.DataFrame(rows, columns=list(COLUMNS)).astype(_TYPES)

    def _notes(self, path: Path) -> list[Note]:
        sound = read_sound(path)
        if not sound.samples.any():
            return []
        recording = Recording(**vars(sound), tests=whole(sound, self._pitches), file=path)
        dataset = Dataset(sound.name, "", [recording])
        with self._namespace.entered(), weights_from(self._weights):
            (output,) = self._model.train(dataset, self._instrument, self._draw)
        return decided(recording, output, self._model, self._scale).notes


def _restore(code: Path, place: str, file: Path, sha256: str) -> None:
    """Check a private file that was left out of the logged model, and copy it into `code`."""
    if not (file.is_file() and checksum(file) == sha256):
        raise PitchpriorError(
            f"{file}: the model needs this file as it was when the model was logged, but it is "
            "missing or has changed. Restore it, or run the job again."
        )
    if (copy := (code / place).resolve()).is_relative_to(code.resolve()):  # else read in place
        copy.parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(file, copy)


def _secret(option: str, variable: str, is_json: bool) -> Any:
    if variable not in os.environ:
        raise PitchpriorError(
            f"the model's option {option} was secret, and so was not logged. Give its value"
            f"{' as JSON' * is_json} in the environment variable {variable}."
        )
    return json.loads(os.environ[variable]) if is_json else os.environ[variable]


def _load_pyfunc(data_path: str) -> ServedModel:
    """Load the model. MLflow calls this function by its name."""
    return ServedModel(Path(data_path))
