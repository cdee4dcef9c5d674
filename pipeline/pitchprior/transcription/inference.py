"""The waveform engine's posterior over a user's recording."""

from collections.abc import Iterable
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from pitchprior.core.arrays import Array, write_arrays
from pitchprior.core.audio import RATE, Audio
from pitchprior.core.errors import PitchpriorError
from pitchprior.core.instrument import Instrument
from pitchprior.core.notes import Note
from pitchprior.spectral.instrument import spectral_instrument
from pitchprior.transcription.transcriber import FEW_PITCHES, Transcriber, retuned_kernels
from pitchprior.waveform.models import ProblemBuilder
from pitchprior.waveform.posterior import Posterior
from pitchprior.waveform.priors import kernels_of
from pitchprior.waveform.settings import WaveformSettings

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True, eq=False)
class RecordingPosterior(Posterior):
    """What the paper's model infers from a recording. Each array has a row per pitch.

    Attributes:
        pitches: the MIDI pitch of each row.
        times: the centre of each column of the next three, in seconds.
        activation: E[φ], [pitches, times]. It nears 1 for a loud note.
        lower: the lower end of φ's 95 % credible band, which is too narrow where a note sounds.
        upper: its upper end.
        sources: E[φ w], [pitches, samples], at 16 kHz and at the recording's level.
        bound: the evidence lower bound after each sweep of the solver, in nats per sample.
    """

    pitches: list[int]
    times: Array

    @classmethod
    def of(cls, posterior: Posterior, pitches: list[int], block_s: float) -> "RecordingPosterior":
        """From what the engine returned under settings with this `block_s`."""
        times = (np.arange(posterior.activation.shape[1]) + 0.5) * round(block_s * RATE) / RATE
        return cls(**vars(posterior), pitches=pitches, times=times)

    def plot(self, notes: Iterable[Note] = ()) -> "Figure":
        """A Matplotlib figure of the first 14 s: each activation over `notes`, and each source."""
        from pitchprior.plots.curves import posterior_figure

        return posterior_figure(self, self.pitches, list(notes))

    def save(self, path: str | PathLike[str]) -> None:
        """Write all but the sources as an .npz file, under their names."""
        arrays = {name: np.asarray(each) for name, each in vars(self).items() if name != "sources"}
        write_arrays(Path(path), arrays)


def infer_recording(
    audio: Audio, instrument: Instrument, pitches: Iterable[int] | None, model: str | ProblemBuilder
) -> RecordingPosterior:
    """As `pitchprior.infer`."""
    from pitchprior.waveform.engine import infer, require_room  # loads a compiler

    known = sorted(instrument.kernels)
    if instrument.spectral:
        known = sorted(spectral_instrument(instrument).heard)
    cents = 0.0
    if instrument.spectral and not 0 < len(known) <= FEW_PITCHES:  # a whole keyboard
        found = Transcriber(instrument)(audio)
        known, cents = sorted({note.pitch for note in found.notes}), found.cents
    chosen = known if pitches is None else list(dict.fromkeys(pitches))
    if not chosen:
        raise PitchpriorError(f"{audio.name}: there is no pitch to look for. Give `pitches`.")
    if missing := [pitch for pitch in chosen if pitch not in instrument.kernels]:
        raise PitchpriorError(
            f"the instrument has no kernel for pitch {missing[0]!r}. Give MIDI numbers from "
            f"its `pitches`, which run from {min(instrument.kernels)} to {max(instrument.kernels)}."
        )
    kernels = retuned_kernels(dict(zip(chosen, kernels_of(instrument, chosen))), cents)
    settings = WaveformSettings()
    try:
        require_room(len(audio), RATE, len(chosen), settings)  # before the audio is read
        posterior = infer(audio.read(), RATE, [kernels[pitch] for pitch in chosen], model, settings)
    except PitchpriorError as error:
        raise PitchpriorError(f"{audio.name}: {error}") from error
    except MemoryError as error:
        raise PitchpriorError(
            f"{audio.name}: this machine has too little memory for {len(chosen)} pitches over "
            f"{audio.duration:.0f} s. Give fewer pitches, or a shorter passage."
        ) from error
    return RecordingPosterior.of(posterior, chosen, settings.block_s)
