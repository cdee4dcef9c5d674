"""The first step of the spectral engine: remove hum, correct the tuning, and normalise loudness."""

from copy import copy
from itertools import chain

import numpy as np
import soxr

from pitchprior.core.arrays import Array, block_power
from pitchprior.core.audio import RATE, Audio
from pitchprior.spectral.bands import HOP, LONG, Spectrogram, bands_below, spectrogram
from pitchprior.spectral.clip import LOUDNESS_BLOCK, loudness
from pitchprior.spectral.equaliser import equalised
from pitchprior.spectral.feature_maps import FeatureMaps
from pitchprior.spectral.hum_removal import HumRemoval
from pitchprior.spectral.instrument import SpectralInstrument
from pitchprior.spectral.reverberation import steepest_decays
from pitchprior.spectral.tuning import tuning_of, warped

_FAR_S = 60  # how far beyond either end of the recording times can be converted
_IN_TUNE_CENTS = 8
_FIRST_SOUND = 0.2  # of the peak
_SILENT = 1e-5  # of the peak's power
_LOUD = 0.3  # of the typical amplitude
_SURVEY_EXCERPTS, _SURVEY_FRAMES = 5, 200  # on which the reverberation is measured
_LEAD = 15 * HOP  # samples of silence, so that a note at the very start has an onset


class NormalisedRecording:
    """A recording without hum, resampled to the instrument's tuning, and at unit loudness.

    `audio` must not be silent. Frame 0 lies just before its first sample. The attribute `cents` is
    its initial tuning above the instrument, which is sought within 50 cents of `expected_cents`.
    """

    def __init__(
        self, audio: Audio, instrument: SpectralInstrument, expected_cents: float = 0.0
    ) -> None:
        self.duration = audio.duration
        self.hum_removal = HumRemoval(audio)
        audio = self.hum_removal.audio
        self.tuning = tuning_of(audio, instrument, expected_cents)
        self.cents = float(self.tuning.cents[0])
        # Retuning changes the playback speed, which stretches each span of time by `_stretches`.
        is_off = self.tuning.drift or abs(self.cents) > _IN_TUNE_CENTS
        self._times = np.r_[-_FAR_S, self.tuning.times, self.duration + _FAR_S]
        self._stretches = 2 ** (bool(is_off) * np.r_[self.cents, self.tuning.cents] / 1200)
        lengths = np.r_[-_FAR_S * self._stretches[0], np.diff(self._times) * self._stretches]
        self._new_times = lengths.cumsum()
        if self.tuning.drift:
            audio = audio.derived(warped(audio, self._times, self._new_times))
        elif is_off:
            stream = soxr.ResampleStream(RATE, RATE * self._stretches[0], 1)
            flush = np.zeros(RATE // 4, np.float32)
            audio = audio.derived(map(stream.resample_chunk, chain(audio.blocks(), [flush])))
        self._audio = audio
        self.bands = bands_below(audio.bandwidth_hz / 2 ** (expected_cents / 1200))

        powers, first, position = [], None, 0
        for block in audio.blocks():
            block /= audio.peak
            powers.append(block_power(block, LOUDNESS_BLOCK))
            if first is None and (loud := np.abs(block) >= _FIRST_SOUND).any():
                first = position + int(loud.argmax())
            position += len(block)
        power = np.concatenate(powers)
        self._scale = np.float32(audio.peak * loudness(power))
        # Frames are aligned to the music, so that leading silence does not change the notes.
        self._origin = (first or 0) % HOP - _LEAD
        self.frames = (len(audio) - self._origin) // HOP + 1
        firsts = (np.arange(len(power)) * LOUDNESS_BLOCK - self._origin) // HOP
        self._audible = firsts[power > _SILENT]  # a frame of each block that is not silent
        self.loud = firsts[power > (_LOUD * loudness(power)) ** 2] + LOUDNESS_BLOCK / HOP / 2
        excerpts = self.excerpts(_SURVEY_EXCERPTS, _SURVEY_FRAMES)
        self._gain: Array | None = None
        self._survey = [self.spectrogram(*each).long for each in excerpts]
        self.decays = steepest_decays(self._survey)

    def through_equaliser(self, gain: Array) -> "NormalisedRecording":
        """Return a copy with each band multiplied by `gain`, rescaled to the same loudness."""
        result, power = copy(self), np.square(np.vstack(self._survey)).sum(axis=0) + 1e-12
        result._gain = (gain * np.sqrt(power.sum() / (power @ gain**2))).astype(np.float32)
        result.decays = steepest_decays([long * result._gain for long in self._survey])
        return result

    def spectrogram(self, first: int, stop: int) -> Spectrogram:
        """Return the spectrogram of frames `first` to `stop`, which may lie beyond the ends."""
        start = self._origin + first * HOP - LONG // 2
        samples = self._audio.read(start, start + (stop - first - 1) * HOP + LONG)
        result = spectrogram(samples / self._scale)
        return result if self._gain is None else equalised(result, self._gain)

    def feature_maps(self, first: int, stop: int, instrument: SpectralInstrument) -> FeatureMaps:
        """Return the feature maps of frames `first` to `stop`, using the instrument's templates."""
        spectrogram, nmf = self.spectrogram(first, stop), instrument.settings.factorisation
        return FeatureMaps(spectrogram, instrument.templates, self.bands, nmf, self.decays)

    def excerpts(self, count: int, frames: int) -> list[tuple[int, int]]:
        """Return (first, stop) frames of up to `count` excerpts, spread over the audible parts."""
        audible = self._audible if self._audible.size else np.zeros(1, int)
        tiles = np.unique((audible - audible[0]) // frames)
        chosen = np.unique(tiles[((np.arange(count) + 0.5) * len(tiles) / count).astype(int)])
        firsts = (audible[0] - 10 + chosen * frames).tolist()
        return [(first, min(first + frames, self.frames)) for first in firsts]

    def seconds(self, frames: Array) -> Array:
        """Convert fractional frames to seconds in the original recording."""
        return np.interp((self._origin + frames * HOP) / RATE, self._new_times, self._times)

    def frame(self, seconds: Array) -> Array:
        """Convert seconds in the original recording to fractional frames."""
        return (np.interp(seconds, self._times, self._new_times) * RATE - self._origin) / HOP

    def stretch(self, second: float) -> float:
        """Return the factor by which retuning divides the frequencies at time `second`."""
        return float(self._stretches[self.tuning.times.searchsorted(second)])
