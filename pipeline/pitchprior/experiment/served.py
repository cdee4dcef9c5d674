"""What `mlflow.pyfunc.load_model` makes of a run's model. Stored models name this module."""

from pathlib import Path
from typing import Any

import pandas as pd

from pitchprior.core.draws import Draw
from pitchprior.core.errors import PitchpriorError
from pitchprior.core.files import read_json
from pitchprior.core.instrument import Instrument
from pitchprior.core.notes import Note
from pitchprior.experiment.config.plugins import located
from pitchprior.experiment.config.values import validated
from pitchprior.experiment.data.dataset import Dataset, Recording
from pitchprior.experiment.data.isolation import whole
from pitchprior.experiment.data.sounds import read_sound
from pitchprior.experiment.evaluation.decide import decided
from pitchprior.experiment.evaluation.package import CODE, COLUMNS, INSTRUMENT, TRANSCRIBER
from pitchprior.experiment.models import Model
from pitchprior.experiment.models.outputs import LevelScale

_TYPES = {
    "start_time_s": "float64",
    "end_time_s": "float64",
    "pitch_midi": "int64",
    "velocity": "Float64",
    "confidence": "Float64",  # a server sends their gaps as null
}


class ServedModel:
    """A run's instrument, model and fitted decision, for any recording."""

    def __init__(self, folder: Path) -> None:
        """`folder` is the data of what `package.write_model` wrote."""
        stored = read_json(folder / TRANSCRIBER)
        if stored["version"] != 1:
            raise PitchpriorError(f"{folder}: a newer release made this model. Upgrade pitchprior.")
        kind = located(stored["model"].pop("_target_"), folder / CODE)[0]
        context = stored["name"], folder / CODE
        self._model: Model = validated(kind, stored["model"], context=context)
        self._instrument, self._pitches = Instrument.load(folder / INSTRUMENT), stored["pitches"]
        self._draw = Draw(**stored["draw"])
        self._scale = LevelScale(*stored["scale"]) if stored["scale"] else None

    def predict(self, model_input: pd.DataFrame, params: Any = None) -> pd.DataFrame:
        """A row for each note of the files in the column `audio`."""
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
        (output,) = self._model.train(dataset, self._instrument, self._draw)
        return decided(recording, output, self._model, self._scale).notes


def _load_pyfunc(data_path: str) -> ServedModel:
    """MLflow calls this."""
    return ServedModel(Path(data_path))
