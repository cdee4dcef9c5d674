"""One recording through the chosen engine."""

import math
from collections.abc import Container
from dataclasses import replace

import numpy as np

from pitchprior.core.audio import Audio
from pitchprior.core.edition import require_full
from pitchprior.core.errors import PitchpriorError
from pitchprior.core.instrument import Instrument
from pitchprior.core.kernel import Kernel
from pitchprior.core.transcription import Transcription
from pitchprior.spectral.instrument import (
    SpectralInstrument,
    generic_instrument,
    spectral_instrument,
)
from pitchprior.spectral.recording import without_hum
from pitchprior.spectral.transcribe import transcribe
from pitchprior.transcription.options import check_sensitivity, pitches_within
from pitchprior.transcription.selection import selected

_FEW_PITCHES = 16  # the waveform engine solves for up to this many at once
_CANDIDATE_ODDS = 8  # among more, it picks from the spectral engine's notes, at higher odds


class Transcriber:
    """An engine with the options of `pitchprior.transcribe`, checked once for many recordings."""

    def __init__(
        self,
        instrument: Instrument | None,
        engine: str = "spectral",
        pitch_range: tuple[int, int] = (0, 127),
        sensitivity: float = 0.5,
        monophonic: bool = False,
        min_duration: float = 0.0,
    ) -> None:
        if engine not in ("spectral", "waveform"):
            raise PitchpriorError(f"the engine is {engine!r}. Choose spectral or waveform.")
        if engine == "waveform":
            require_full("the waveform engine", "numba")
        check_sensitivity(sensitivity)
        if not 0 <= min_duration < math.inf:
            raise PitchpriorError(f"the least duration is {min_duration}. Give seconds, from 0.")
        self._engine, self._sensitivity = engine, sensitivity
        self._monophonic, self._min_duration = monophonic, min_duration
        self._instrument = instrument or generic_instrument()
        self._spectral = spectral_instrument(instrument)
        heard = self._spectral.heard
        # The range has no say in this, so that it cannot change the notes within it.
        self._few_pitches = heard if engine == "waveform" and len(heard) <= _FEW_PITCHES else []
        self._pitches = pitches_within(pitch_range, self._few_pitches or self._spectral.reported)

    def __call__(self, audio: Audio, label: str | None = None) -> Transcription:
        """Transcribe `audio`. With a `label`, a terminal shows progress."""
        found = self._all_notes(audio, label).within(self._pitches)
        return replace(found, notes=selected(found.notes, self._monophonic, self._min_duration))

    def _all_notes(self, audio: Audio, label: str | None) -> Transcription:
        spectral, sensitivity = self._spectral, self._sensitivity
        if self._engine == "spectral" or not audio.peak:
            return transcribe(audio, spectral, spectral.reported, sensitivity, label)
        if not self._few_pitches:
            return on_keyboard(
                audio, self._instrument, spectral, spectral.reported, sensitivity, label
            )
        from pitchprior.waveform import few_pitches  # loads a compiler

        pitches, terms = self._few_pitches, self._instrument.spectral
        kernels = {pitch: self._instrument.waveform_kernels[pitch] for pitch in pitches}
        notes = few_pitches.transcribe(without_hum(audio), kernels, sensitivity, label)
        tuning_cents = float(np.median(terms.cents)) if terms else 0.0
        return Transcription(
            notes, lambda _: few_pitches.separate(audio, kernels, notes, tuning_cents), 0, pitches
        )


def on_keyboard(
    audio: Audio,
    instrument: Instrument,
    spectral: SpectralInstrument,
    pitches: Container[int],
    sensitivity: float = 0.5,
    label: str | None = None,
) -> Transcription:
    """The spectral engine names the candidates, and the waveform engine decides among them.

    `spectral` is `instrument` in the spectral engine's form. The rest is as for
    `spectral.transcribe.transcribe`.
    """
    from pitchprior.waveform import keyboard  # loads a compiler

    named = keyboard_candidates(audio, spectral, pitches, sensitivity, label)
    if not named.notes:
        return named
    kernels = retuned_kernels(instrument.kernels, named.cents)  # the decision was fitted to these
    notes = keyboard.decide(without_hum(audio), kernels, named.notes, sensitivity, label)
    finer = retuned_kernels(instrument.waveform_kernels, named.cents)
    return Transcription(
        notes, lambda kept: keyboard.separate(audio, finer, kept.notes), named.cents
    )


def keyboard_candidates(
    audio: Audio,
    spectral: SpectralInstrument,
    pitches: Container[int],
    sensitivity: float = 0.5,
    label: str | None = None,
) -> Transcription:
    """The spectral engine's notes at a raised sensitivity, for `on_keyboard` to choose from."""
    odds = _CANDIDATE_ODDS * sensitivity / (1 - sensitivity)
    return transcribe(audio, spectral, pitches, odds / (1 + odds), label)


def retuned_kernels(kernels: dict[int, Kernel], cents: float) -> dict[int, Kernel]:
    """`kernels`, raised by `cents`. The generic instrument lends those of the other pitches."""
    return {
        pitch: replace(kernel, frequencies=kernel.frequencies * 2 ** (cents / 1200))
        for pitch, kernel in (generic_instrument().kernels | kernels).items()
    }
