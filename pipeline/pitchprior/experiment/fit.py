"""A kernel for each pitch, from its isolated note."""

import time

import numpy as np

from pitchprior.core.console import progress
from pitchprior.core.errors import PitchpriorError
from pitchprior.core.instrument import Instrument
from pitchprior.core.kernel import Kernel
from pitchprior.core.notes import pitch_name
from pitchprior.experiment.config import Config
from pitchprior.experiment.recording import Recording
from pitchprior.io.audio import RATE


def fit(recording: Recording, config: Config) -> tuple[Instrument, float]:
    """The instrument, and the seconds that it took."""
    learn, options = config.learn_function()
    kernels, started = {}, time.perf_counter()
    for note in progress(recording.isolated, f"fit {config.learner}"):
        where = f"{recording.name}: pitch {note.pitch} ({pitch_name(note.pitch)}) at {note.start} s"
        samples = recording.cut(note)
        if np.ptp(samples) <= 1e-6 * np.ptp(recording.samples):
            raise PitchpriorError(f"{where} is silent. Check that the labels fit this recording.")
        try:
            kernel = learn(samples, RATE, note.pitch, **options)
            if not isinstance(kernel, Kernel):
                raise ValueError(f"learn() returned {type(kernel).__name__}, not a Kernel")
        except (ValueError, ArithmeticError) as error:
            raise PitchpriorError(
                f"{where}: the fit diverged or failed ({error}). "
                f"Check the values under learners.{config.learner}."
            ) from error
        kernels[note.pitch] = kernel
    about = {"learner": config.learner, "options": options, "recording_sha256": recording.sha256}
    return Instrument(kernels, about), time.perf_counter() - started
