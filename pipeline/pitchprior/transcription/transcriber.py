"""Transcribing one recording with the spectral or the waveform engine."""

import math
from collections.abc import Sequence
from copy import copy
from dataclasses import replace
from os import PathLike

import numpy as np

from pitchprior.core.audio import Audio
from pitchprior.core.console import repeating
from pitchprior.core.errors import PitchpriorError
from pitchprior.core.instrument import Instrument
from pitchprior.core.kernel import Kernel
from pitchprior.core.matching import match_notes
from pitchprior.core.notes import Contour, Note
from pitchprior.core.reference_pitch import reference_cents
from pitchprior.core.transcription import Transcription
from pitchprior.spectral.contour import contours
from pitchprior.spectral.hum_removal import without_hum
from pitchprior.spectral.instrument import generic_instrument, spectral_instrument
from pitchprior.spectral.transcribe import transcribe
from pitchprior.spectral.tuning import Tuning, instrument_cents, tuning_of, warn_of_tuning
from pitchprior.transcription.options import (
    check_sensitivity,
    expected_cents,
    load_instrument,
    pitches_within,
    select_notes,
)
from pitchprior.transcription.passage import WHOLE, Passage

FEW_PITCHES = 16  # the waveform engine solves for up to this many pitches at once
_CANDIDATE_SENSITIVITY = 0.985
_SAME_NOTE_S = 0.06  # a candidate that starts this near a note of its pitch is that note


class Transcriber:
    """Transcribes recordings with the options of `pitchprior.transcribe`, which it checks once.

    `reference_cents` is the reference pitch at which notes are named, in cents above A440.
    """

    def __init__(
        self,
        instrument: Instrument | str | PathLike[str] | None,
        engine: str = "spectral",
        pitch_range: tuple[int, int] = (0, 127),
        sensitivity: float = 0.5,
        monophonic: bool = False,
        min_duration: float = 0.0,
        reference_pitch: float | None = None,
    ) -> None:
        if engine not in ("spectral", "waveform"):
            raise PitchpriorError(f"the engine is {engine!r}. Choose spectral or waveform.")
        check_sensitivity(sensitivity)
        if not 0 <= min_duration < math.inf:
            raise PitchpriorError(f"min_duration is {min_duration}. Give 0 or more seconds.")
        self._engine, self._sensitivity = engine, sensitivity
        self._monophonic, self._min_duration = monophonic, min_duration
        instrument = load_instrument(instrument)
        self._instrument = instrument or generic_instrument()
        self._spectral = spectral_instrument(instrument)
        self._expected_cents = expected_cents(reference_pitch, instrument, self._spectral)
        self._reference_pitch = reference_pitch or self._instrument.reference_pitch
        self.reference_cents = reference_cents(self._reference_pitch)
        heard = self._spectral.heard
        # This choice ignores `pitch_range`, so that a range only filters the notes.
        self._few_pitches = heard if engine == "waveform" and len(heard) <= FEW_PITCHES else []
        self._pitches = pitches_within(pitch_range, self._few_pitches or self._spectral.reported)

    def __call__(self, audio: Audio, label: str | None = None) -> Transcription:
        """Transcribe `audio`. If a `label` is given, a terminal shows it on a progress bar."""
        found = self._all_notes(audio, label).within(self._pitches)
        return replace(found, notes=select_notes(found.notes, self._monophonic, self._min_duration))

    def candidates(
        self, audio: Audio, notes: Sequence[Note], passage: Passage = WHOLE
    ) -> list[Note]:
        """Return the notes beyond `notes` that a much higher sensitivity finds.

        `audio` comes from `passage.open`. It is transcribed again, because the engine keeps no
        rejected onsets, and finds offsets only for the notes that it accepts.
        """
        eager = copy(self)
        eager._sensitivity = max(self._sensitivity, _CANDIDATE_SENSITIVITY)
        eager._monophonic = False
        with repeating():
            found = passage.place(eager(audio).notes)
        known = {index for _, index in match_notes(notes, found, tolerance_s=_SAME_NOTE_S)}
        return [note for index, note in enumerate(found) if index not in known]

    def contours(self, audio: Audio, notes: Sequence[Note], cents: float) -> list[Contour]:
        """Track each note's pitch in `audio`, which is tuned `cents` above the instrument."""
        own = instrument_cents(self._spectral) if self._reference_pitch else 0.0
        return contours(audio, notes, own + cents - self.reference_cents, self.reference_cents)

    def _all_notes(self, audio: Audio, label: str | None) -> Transcription:
        if self._few_pitches and audio.peak:
            return self._on_few_pitches(audio, label)
        options = self._sensitivity, label, self._expected_cents, self._monophonic
        found = transcribe(audio, self._spectral, self._pitches, *options)
        if self._engine == "spectral":
            return found
        return with_waveform_stems(found, audio, self._instrument)

    def _on_few_pitches(self, audio: Audio, label: str | None) -> Transcription:
        """Find the notes with the paper's model, solving for all calibrated pitches at once."""
        from pitchprior.waveform import few_pitches  # imports Numba, which is slow

        pitches, terms = self._few_pitches, self._instrument.spectral
        clean, cents = without_hum(audio), 0.0
        if self._expected_cents:  # otherwise the kernels keep the tuning that they were learnt at
            cents = float(np.median(tuning_of(clean, self._spectral, self._expected_cents).cents))
            steady = Tuning(np.zeros(1), np.array([cents]))  # this engine ignores tuning drift
            warn_of_tuning(audio.name, self._spectral, steady, self._expected_cents)
        retuned = retuned_kernels(self._instrument.waveform_kernels, cents)
        kernels = {pitch: retuned[pitch] for pitch in pitches}
        notes = few_pitches.transcribe(clean, kernels, self._sensitivity, label)
        tuning_cents = cents + (float(np.median(terms.cents)) if terms else 0.0)
        return Transcription(
            notes,
            lambda _: few_pitches.separate(audio, kernels, notes, tuning_cents),
            cents,
            pitches,
        )


def with_waveform_stems(
    found: Transcription, audio: Audio, instrument: Instrument
) -> Transcription:
    """Keep the notes that were `found`, but separate their stems with the paper's model."""
    from pitchprior.waveform import keyboard  # imports Numba, which is slow

    kernels = retuned_kernels(instrument.waveform_kernels, found.cents)
    return Transcription(
        found.notes, lambda kept: keyboard.separate(audio, kernels, kept.notes), found.cents
    )


def retuned_kernels(kernels: dict[int, Kernel], cents: float) -> dict[int, Kernel]:
    """Fill in missing pitches with the generic instrument's kernels, and raise all by `cents`."""
    return {
        pitch: replace(kernel, frequencies=kernel.frequencies * 2 ** (cents / 1200))
        for pitch, kernel in (generic_instrument().kernels | kernels).items()
    }
