"""Scoring the stems of `transcribe --engine waveform --stems`, with a calibrated instrument."""

import numpy as np

from pitchprior.core.errors import UnavailableError
from pitchprior.experiment.datasets import DataSource
from pitchprior.experiment.evaluation.score import separation_scores
from pitchprior.experiment.learners import Learner
from pitchprior.transcription.transcriber import Transcriber


def stem_scores(data: DataSource, learner: Learner) -> dict[str, float]:
    """Return SI-SDR in dB by pitch, and its "mean", on a recording with known true stems."""
    dataset, truth = data.prepare()
    if not truth.stems or dataset.name != data.name:
        raise UnavailableError(f"{dataset.name}: its stems are missing. Add them to a mirror")
    found = Transcriber(learner.instrument(dataset), "waveform")(dataset.recordings[0].audio())
    stems = dict(zip(found.stem_pitches, np.hstack(list(found.stems()))))
    return {key: round(db, 2) for key, db in separation_scores(stems, truth.stems).items()}
