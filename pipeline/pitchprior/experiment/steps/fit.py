"""An instrument, from a data set's material."""

import numpy as np

from pitchprior.core.audio import RATE
from pitchprior.core.console import progress
from pitchprior.core.draws import NO_DRAW, Draw
from pitchprior.core.errors import DivergedError, PitchpriorError
from pitchprior.core.instrument import Instrument
from pitchprior.core.kernel import Kernel
from pitchprior.core.notes import pitch_name
from pitchprior.experiment.config import plugins
from pitchprior.experiment.config.specs import Learner, NoteLearner
from pitchprior.experiment.data.dataset import Dataset


def fit(dataset: Dataset, learner: Learner, draw: Draw = NO_DRAW) -> Instrument:
    """The second step of a cell: learn an instrument.

    Its `about` names the learner and its options.
    """
    if not isinstance(learner, NoteLearner):
        from pitchprior.experiment.steps.calibrate import calibrate  # loads the spectral engine

        return calibrate(dataset, learner)
    require_isolated_notes(dataset, learner)
    pitches = progress(dataset.isolated, learner.name)
    kernels = {pitch: _kernel(dataset, pitch, learner, draw) for pitch in pitches}
    about = {
        "learner": learner.name,
        "options": learner.options,
        "recording_sha256": dataset.sha256,
    }
    return Instrument(kernels, about)


def draw_to_fit(learner: Learner, draw: Draw) -> Draw:
    """`draw`, or NO_DRAW for a learner that it cannot change, so that one fit serves every draw."""
    return (
        draw if isinstance(learner, NoteLearner) and plugins.takes_draw(learner.learn) else NO_DRAW
    )


def require_isolated_notes(dataset: Dataset, learner: NoteLearner) -> None:
    """Refuse a data set in whose material no pitch sounds alone."""
    if not dataset.isolated:
        raise PitchpriorError(
            f"learner={learner.name} cannot run on {dataset.name}: it learns from single notes, "
            "and no pitch sounds alone in the material. Choose learner=calibration or generic."
        )


def _kernel(dataset: Dataset, pitch: int, learner: NoteLearner, draw: Draw) -> Kernel:
    where, samples = f"{dataset.name}: pitch {pitch} ({pitch_name(pitch)})", dataset.isolated[pitch]
    if np.ptp(samples) <= 1e-6 * max(map(np.ptp, dataset.isolated.values())):
        raise PitchpriorError(f"{where} is silent. Check that the labels fit this recording.")
    options = learner.options | ({"draw": draw} if plugins.takes_draw(learner.learn) else {})
    try:
        kernel = learner.learn(samples.astype(float), RATE, pitch, **options)
    except PitchpriorError:
        raise
    except Exception as error:
        cause = plugins.blame(error, learner.code)
        if isinstance(error, DivergedError | np.linalg.LinAlgError):
            raise PitchpriorError(
                f"{where}: the fit diverged ({cause}). Check the values of learners.{learner.name}."
            ) from error
        raise PitchpriorError(f"{where}: {learner.code} failed: {cause}. Correct it.") from error
    if not isinstance(kernel, Kernel):
        raise PitchpriorError(
            f"{learner.code}: learn() returned {type(kernel).__name__}. Return a Kernel."
        )
    return kernel
