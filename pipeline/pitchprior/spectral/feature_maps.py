"""From a spectrogram to the feature maps that the networks read, and to onset candidates.

Stored networks depend on every number here. Each map has one row per frame:

- total, attack, rise: each key's NMF activation in all, in its attack and in its rise template.
- long, reconstruction, short: the spectrogram, its NMF approximation, and the short-window one.
- peaks, salience, key_salience: spectral peaks, their harmonic sums, and those sums by key.
- key_short, key_flux: the short-window spectrum at each key's partials, and its flux.
- envelope: the short-window spectrum in broad bands, which shows consonants and drums.
- overall, survival: sums over the frame, and how much of the sound outlasts the frame.
"""

import numpy as np
from scipy.ndimage import uniform_filter1d

from pitchprior.core.arrays import Array, running_max
from pitchprior.core.spectral_terms import BANDS
from pitchprior.spectral.bands import Spectrogram
from pitchprior.spectral.features import CONTEXT, ENVELOPE_EDGES, KNEE, LAYOUT, taps_for
from pitchprior.spectral.nmf import factorise, local_level
from pitchprior.spectral.reverberation import steepest_decays
from pitchprior.spectral.salience import predominant_pitch, salience_of, spectral_peaks
from pitchprior.spectral.settings import NmfSettings
from pitchprior.spectral.templates import ATTACK, RISE, SUSTAIN, Templates

_FALL_UNIT = 1600  # divides the summed fall of the activations, as stored networks expect
_STRONG = 3.0  # log activation above which a key may be sounding without an onset
_CANDIDATE = 1.6  # log activation above which a key may have an onset
_SPLASH = 2.5  # log spectral flux, low plus high, above which a held key may be struck again
_FLUX_COLUMNS = slice(5, 7)  # of the map "overall"
_LEADING, _SALIENT = 0.25, 0.3  # log salience: the largest gap to the best, and the least rise


def _survival(values: Array) -> Array:
    """Return how much of the sound 3 frames earlier remains 10 frames later, from 0 to 4."""
    padded = np.pad(values, ((3, 10), (0, 0)), mode="edge")
    before, after = padded[: len(values)], padded[13:]
    return 4 * np.minimum(before, after).sum(axis=1) / (before.sum(axis=1) + np.float32(1e-4))


def _is_local_max(values: Array) -> Array:
    return values == running_max(values, 2)


class FeatureMaps:
    """The feature maps of a stretch of audio, as log magnitudes relative to the local level.

    Args:
        spectrogram: of audio at unit loudness.
        templates: of the instrument.
        bands: how many of the lowest bands the recording contains.
        settings: of the NMF.
        decays: the whole recording's `steepest_decays`. By default they are measured on this
            stretch.
    """

    def __init__(
        self,
        spectrogram: Spectrogram,
        templates: Templates,
        bands: int = BANDS,
        settings: NmfSettings = NmfSettings(),
        decays: Array | None = None,
    ) -> None:
        self.frames, self.taps = len(spectrogram.long), taps_for(templates)
        self.decays = steepest_decays([spectrogram.long]) if decays is None else decays
        self.loudness = templates.loudness
        self._matrix: Array = np.zeros((self.frames + 2 * CONTEXT, LAYOUT.width), np.float32)
        level = local_level(spectrogram.long)
        long = spectrogram.long / level
        found = factorise(long, templates, bands, settings)
        # Bands above the recording's bandwidth are filled in from the reconstruction.
        long[:, bands:] = found.reconstruction[:, bands:]
        self.long = long * level
        total = found.pitched[ATTACK] + found.pitched[SUSTAIN]
        self.amplitude = total * level  # [frames, keys], relative to the recording's loudness

        self.is_strong = self._compress("total", total) > _STRONG  # [frames, keys]
        self._compress("attack", found.pitched[ATTACK])
        self._compress("rise", found.pitched[RISE])
        self._compress("reconstruction", found.reconstruction, 3)
        peaks = spectral_peaks(self._compress("long", long, 3))
        self._compress("peaks", peaks, 1 / KNEE)
        sums = salience_of(peaks)
        self.melody = predominant_pitch(sums)  # [frames]
        salience = self._compress("salience", sums, 0.3 / KNEE)
        flat, tuned, sharp = (salience[:, self.taps.key_columns + step] for step in (-1, 0, 1))
        self._channel("key_salience")[:] = np.maximum(np.maximum(flat, tuned), sharp)
        short = self._compress("short", spectrogram.short, 3 / level)
        self._compress("envelope", np.add.reduceat(spectrogram.short, ENVELOPE_EDGES, 1), 1 / level)
        flux = np.maximum(short - self._channel("short", -1), 0)
        self._channel("key_flux")[:] = flux @ self.taps.key_bins
        self._channel("key_short")[:] = short @ self.taps.key_bins

        fall = np.maximum(self._channel("total", -2) - self._channel("total", 2), 0)
        overall = [
            level[:, 0],
            total.sum(axis=1) / 30,
            found.noise.sum(axis=1) / 10,
            fall.sum(axis=1) / _FALL_UNIT,
            found.pitched[RISE].sum(axis=1) / 30,
            flux[:, :40].mean(axis=1) / 5,
            flux[:, 40:].mean(axis=1),
            np.expm1(salience.max(axis=1)) / KNEE,
        ]
        self._compress("overall", np.stack(overall, axis=1))
        tonal = np.maximum(spectrogram.long - uniform_filter1d(spectrogram.long, 9, axis=1), 0)
        registers = np.split(self.amplitude, [total.shape[1] // 2], axis=1)
        kinds = (*registers, *np.split(np.sqrt(tonal), [60, 150], axis=1), spectrogram.long[:, :20])
        self._channel("survival")[:] = np.stack([_survival(x) for x in kinds], axis=1)
        self.candidates, self.is_fallback = self._candidates()

    def _channel(self, name: str, later: int = 0) -> Array:
        return self._matrix[CONTEXT + later : later - CONTEXT, LAYOUT.columns[name]]

    def _compress(self, name: str, values: Array, gain: Array | float = 1) -> Array:
        """Store log(1 + gain * KNEE * values) as the map `name`, and return it."""
        scaled = values * (gain * KNEE)
        scaled += 1
        return np.log(scaled, out=self._channel(name))

    def _candidates(self) -> tuple[tuple[Array, ...], Array]:
        """Return the onset candidates' frames and rows, and a mask [frames, keys] of fallbacks.

        Most candidates are peaks in the growth of a key's activation. That misses fast repeats,
        which the long window blurs, and tones unlike any template. The fallbacks cover those: they
        are peaks of the short-window flux, and of the growth of the salience.
        """
        channel = self._channel
        after = channel("total", 3)
        strength = channel("rise") + 0.5 * np.maximum(channel("total", 2) - channel("total", -2), 0)
        grows = _is_local_max(strength) & (strength > _CANDIDATE) & (after > _CANDIDATE)
        held = np.minimum(after, channel("total", -2)) > _STRONG + 1
        salience = channel("key_salience", 3)
        leading = salience > channel("overall", 3)[:, -1:] - _LEADING
        flux = channel("overall")[:, _FLUX_COLUMNS].sum(axis=1, keepdims=True)
        repeats = _is_local_max(flux) & (flux > _SPLASH) & held & leading
        found = grows | (repeats & ~running_max(grows, 1))
        gained = channel("key_salience", 2) - channel("key_salience", -2)
        found |= _is_local_max(gained) & (gained > _SALIENT) & leading & ~running_max(found, 2)
        return np.nonzero(found), found & ~grows

    def gather(self, taps: Array, frames: Array, rows: Array) -> Array:
        """Read one list of `self.taps` at each frame and row, and return [places, features]."""
        places = taps[rows]
        places += ((frames + CONTEXT) * LAYOUT.width)[:, None]
        return self._matrix.ravel().take(places, mode="wrap")

    def compact(self) -> None:
        """Shrink the maps to a third of the memory, since calibration keeps an hour of them."""
        self._matrix = self._matrix.astype(np.float16)
        del self.long
