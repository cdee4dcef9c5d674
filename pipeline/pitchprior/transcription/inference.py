"""The waveform engine's posterior over a user's recording."""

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
    """What the paper's model infers from a recording. Each array has a row per pitch.

    Attributes:
        pitches: the MIDI pitch of each row.
        times: the centre of each column of the next two, in seconds.
        activation: E[φ], [pitches, times]. It nears 1 for a loud note. It has no credible band,
            since a larger φ with a smaller w fits as well.
        variance: of a sample of each source, [pitches, times].
        sources: E[φ w], [pitches, samples], at 16 kHz and at the recording's level.
        bound: the evidence lower bound after each sweep of the solver, in nats per sample.
        kernels: by pitch, the prior of w that was used: refined, widened and evened as the
            settings say, and scaled for the recording at unit peak.
    """

    pitches: list[int]
    kernels: dict[int, Kernel]
    block_s: float  # from one of `times` to the next

    @property
    def times(self) -> Array:
        """In seconds."""
        return _times(self, self.block_s)

    @property
    def source_deviation(self) -> Array:
        """Each source's standard deviation, shaped like `sources`. A 95 % band is ±1.96 of it."""
        by_block = np.sqrt(self.variance, dtype=np.float32)
        return by_block.repeat(round(self.block_s * RATE), axis=1)[:, : self.sources.shape[1]]

    def notes(self, settings: Mapping[str, Any] | None = None) -> list[Note]:
        """The notes under the decision rule, in order of their start.

        Args:
            settings: any keys of the section `decision` of params.yaml, as for `infer`.
        """
        decision = current_section("decision", settings)
        levels = frame_levels(self.sources, RATE, first_frame(self.sources.shape[1] / RATE))
        if decision.reads == "activation":
            levels = self.activation_levels(self.block_s, levels.shape[1])
        return unfitted_notes(levels, self.pitches, decision) if self.sources.any() else []

    def plot(self, notes: Iterable[Note] = ()) -> "Figure":
        """A Matplotlib figure of the first 14 s: each activation over `notes`, and each source."""
        from pitchprior.plots.curves import posterior_figure

        return posterior_figure(self, self.pitches, list(notes))

    def save(self, path: str | PathLike[str]) -> None:
        """Write `pitches`, `times`, `activation`, `variance` and `bound` as an .npz file."""
        save_activations(Path(path), self, self.pitches, self.block_s)


def save_activations(path: Path, posterior: Posterior, pitches: list[int], block_s: float) -> None:
    """As `RecordingPosterior.save`."""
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
    """As `pitchprior.infer`."""
    from pitchprior.waveform import engine, refine, windows  # loads a compiler

    settings = current_section("waveform", changes)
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
