"""How well `transcribe --engine waveform --stems` separates, after a calibration."""

import numpy as np

from pitchprior.core.errors import UnavailableError
from pitchprior.experiment.config.specs import Calibration
from pitchprior.experiment.data.dataset import Dataset, Truth
from pitchprior.experiment.steps.calibrate import calibrate
from pitchprior.experiment.steps.score import separation_scores
from pitchprior.transcription.transcriber import Transcriber


def stem_scores(dataset: Dataset, truth: Truth, learner: Calibration) -> dict[str, float]:
    """SI-SDR in dB by pitch, and their "mean", on a recording whose true stems are known."""
    if not truth.stems or dataset.stand_in:
        raise UnavailableError(f"{dataset.name}: its stems are missing. Add them to a mirror")
    found = Transcriber(calibrate(dataset, learner), "waveform")(dataset.recordings[0].audio())
    stems = dict(zip(found.stem_pitches, np.hstack(list(found.stems()))))
    return {key: round(db, 2) for key, db in separation_scores(stems, truth.stems).items()}
