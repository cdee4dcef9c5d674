"""Source separation after transcription, by soft masks from the NMF."""

from collections.abc import Iterator, Sequence

import numpy as np
from scipy.ndimage import maximum_filter1d

from pitchprior.core import stft
from pitchprior.core.arrays import Array
from pitchprior.core.audio import RATE, Audio
from pitchprior.core.notes import Note, piano_roll
from pitchprior.core.spectral_terms import KEYS
from pitchprior.spectral.bands import BAND_HZ, LONG, triangles
from pitchprior.spectral.clip import shifted
from pitchprior.spectral.instrument import SpectralInstrument
from pitchprior.spectral.nmf import factorise, local_level
from pitchprior.spectral.recording import NormalisedRecording
from pitchprior.spectral.templates import RISE

_STEP = LONG // stft.OVERLAP
_CHUNK, _MARGIN = 256 * _STEP, 16 * _STEP  # samples
_RINGING_STEPS = 11  # a note may sound this long around its span, half on each side


def separate(
    audio: Audio,
    recording: NormalisedRecording,
    instrument: SpectralInstrument,
    notes: Sequence[Note],
    pitches: Sequence[int],
) -> Iterator[Array]:
    """Yield the separated audio of each of `pitches`, as consecutive blocks [pitches, samples].

    Wherever any of `notes` is sounding, the sources sum to `audio`.
    """
    rows, nmf = np.array(pitches) - KEYS[0], instrument.settings.factorisation
    for start in range(0, len(audio), _CHUNK):
        length = min(_CHUNK, len(audio) - start)
        hz = np.fft.rfftfreq(LONG, 1 / RATE) / recording.stretch((start + length / 2) / RATE)
        to_bins = triangles(hz.clip(*BAND_HZ[[0, -1]]), BAND_HZ).T
        spectra = stft.analyse(audio.read(start - _MARGIN, start + length + _MARGIN), LONG)
        times = (start - _MARGIN + (np.arange(len(spectra)) - 1) * _STEP) / RATE
        frames = np.round(recording.frame(times)).astype(int)
        long = recording.spectrogram(frames[0], frames[-1] + 1).long
        long /= local_level(long)
        gains = factorise(long, instrument.templates, recording.bands, nmf).pitched
        near = [note for note in notes if note.end > times[0] and note.start < times[-1]]
        roll = piano_roll(shifted(near, -times[0]), pitches, len(times), _STEP / RATE)
        gates = maximum_filter1d(roll, _RINGING_STEPS, axis=1)
        gains = (gains[:RISE, frames - frames[0]][..., rows].T + 1e-4) * gates[..., None]
        sounding = np.flatnonzero(gates.any(axis=1))
        shapes = instrument.templates.spectra[:RISE, rows[sounding]].swapaxes(0, 1)
        powers = (gains[sounding] @ shapes) ** 2
        total = powers.sum(axis=0) + 1e-30
        block = np.zeros((len(pitches), length), np.float32)
        for index, power in zip(sounding, powers):
            masked = spectra * (power / total @ to_bins)
            block[index] = stft.synthesise(masked, _MARGIN + length)[_MARGIN:]
        yield block
