"""Inferring the posterior of the paper's model for a user's recording."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from pitchprior.core.arrays import Array, write_arrays
from pitchprior.core.audio import RATE, Audio
from pitchprior.core.errors import PitchpriorError
from pitchprior.core.instrument import Instrument
from pitchprior.core.kernel import Kernel
from pitchprior.core.notes import Note, first_frame
from pitchprior.spectral.instrument import spectral_instrument
from pitchprior.transcription.transcriber import FEW_PITCHES, Transcriber, retuned_kernels
from pitchprior.waveform.decision import unfitted_notes
from pitchprior.waveform.models import ProblemBuilder
from pitchprior.waveform.posterior import Posterior, frame_levels
from pitchprior.waveform.priors import kernels_of
from pitchprior.waveform.run_settings import current_section

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True, eq=False)
class RecordingPosterior(Posterior):
    """The posterior of the paper's model for one recording, as `infer` returns it.

    The model explains the audio as a sum of sources φ w, one per pitch. The activation φ is a
    slow envelope, and the component w is a Gaussian process with that pitch's kernel.

    Attributes:
        pitches: The MIDI pitch of each row of the arrays.
        activation: E[φ], shaped [pitches, times], which approaches 1 for a loud note. It has no
            credible band, because a larger φ with a smaller w fits equally well.
        variance: The posterior variance of one sample of each source, shaped [pitches, times].
        sources: E[φ w], shaped [pitches, samples], at 16 kHz and at the recording's level.
        bound: The evidence lower bound after each sweep of the solver, in nats per sample.
        kernels: The prior of w that was used for each pitch, after the adjustments that the
            settings ask for. The kernels are scaled for the recording normalised to a peak of 1.
        block_s: The step between successive `times`, in seconds.
    """

    pitches: list[int]
    kernels: dict[int, Kernel]
    block_s: float

    @property
    def times(self) -> Array:
        """The centre of each column of `activation` and `variance`, in seconds."""
        return _times(self, self.block_s)

    @property
    def source_deviation(self) -> Array:
        """The posterior standard deviation of `sources`. A 95 % band is ±1.96 times this."""
        by_block = np.sqrt(self.variance, dtype=np.float32)
        return by_block.repeat(round(self.block_s * RATE), axis=1)[:, : self.sources.shape[1]]

    def notes(self, settings: Mapping[str, Any] | None = None) -> list[Note]:
        """Threshold the posterior into notes, and return them in order of their start.

        Args:
            settings: Overrides for the `decision` section of params.yaml, like those of `infer`.
        """
        decision = current_section("decision", settings)
        levels = frame_levels(self.sources, RATE, first_frame(self.sources.shape[1] / RATE))
        if decision.reads == "activation":
            levels = self.activation_levels(self.block_s, levels.shape[1])
        return unfitted_notes(levels, self.pitches, decision) if self.sources.any() else []

    def plot(self, notes: Iterable[Note] = ()) -> "Figure":
        """Plot the first 14 s of each pitch's activation, over `notes`, and of its source."""
        from pitchprior.plots.curves import posterior_figure

        return posterior_figure(self, self.pitches, list(notes))

    def save(self, path: str | PathLike[str]) -> None:
        """Write `pitches`, `times`, `activation`, `variance` and `bound` as an .npz file."""
        save_activations(Path(path), self, self.pitches, self.block_s)


def save_activations(path: Path, posterior: Posterior, pitches: list[int], block_s: float) -> None:
    """Write any posterior to an .npz file, in the format of `RecordingPosterior.save`."""
    arrays = {name: getattr(posterior, name) for name in ("activation", "variance", "bound")}
    write_arrays(path, arrays | {"pitches": pitches, "times": _times(posterior, block_s)})


def _times(posterior: Posterior, block_s: float) -> Array:
    return (np.arange(posterior.activation.shape[1]) + 0.5) * round(block_s * RATE) / RATE


def infer_recording(
    audio: Audio,
    instrument: Instrument,
    pitches: Iterable[int] | None,
    model: str | ProblemBuilder,
    changes: Mapping[str, Any] | None,
) -> RecordingPosterior:
    """Run `pitchprior.infer` on decoded audio. `changes` is its `settings` argument."""
    from pitchprior.waveform import engine, refine, windows  # imports Numba, which is slow

    settings = current_section("waveform", changes)
    known = sorted(instrument.kernels)
    if instrument.spectral:
        known = sorted(spectral_instrument(instrument).heard)
    cents = 0.0
    if instrument.spectral and not 0 < len(known) <= FEW_PITCHES:
        # A whole keyboard is too much to solve for, so find the pitches and the tuning first.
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
    retuned = retuned_kernels(kernels_of(instrument, chosen), cents)
    try:
        engine.require_room(len(audio), RATE, len(chosen), settings)  # before the audio is read
        samples = audio.read()
        kernels = refine.refined(samples, RATE, {p: retuned[p] for p in chosen}, model, settings)
        windowed = windows.WindowedModel(samples, RATE, [*kernels.values()], model, settings)
        posterior = engine.posterior_of(windowed)
    except PitchpriorError as error:
        raise PitchpriorError(f"{audio.name}: {error}") from error
    except MemoryError as error:
        raise PitchpriorError(
            f"{audio.name}: this machine has too little memory for {len(chosen)} pitches over "
            f"{audio.duration:.0f} s. Give fewer pitches, or a shorter passage."
        ) from error
    priors = dict(zip(chosen, windowed.priors))
    return RecordingPosterior(
        **vars(posterior), pitches=chosen, kernels=priors, block_s=settings.block_s
    )
