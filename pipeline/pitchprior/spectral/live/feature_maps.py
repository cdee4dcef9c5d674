"""The causal feature maps. No frame depends on a later one, or on how many arrive at once.

Most maps are as in `spectral.feature_maps`. The spectra `recent` and `prediction_error` are added,
with the keys' activations in the rise of the first (`fresh`) and in the second (`sudden`).
"""

from collections import deque
from dataclasses import replace

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from pitchprior.core.arrays import Array
from pitchprior.core.spectral_terms import BANDS, KEYS
from pitchprior.spectral.bands import HOP, LONG
from pitchprior.spectral.features import CONTEXT, KNEE
from pitchprior.spectral.live.features import LAYOUT, LiveFeatureTaps
from pitchprior.spectral.live.windows import Spectra, Windows
from pitchprior.spectral.nmf import QUIETEST, Dictionary, GainFit
from pitchprior.spectral.salience import salience_of, spectral_peaks
from pitchprior.spectral.settings import NmfSettings
from pitchprior.spectral.templates import Templates

_SPECTRUM_GAIN = 3  # a band holds only a part of a key's activation
_PEAK_FRAMES = 40
_SILENT = 1e-6  # of full scale
_FORGETTING = 1 - 1 / 1500  # per frame, so the loudness is that of about the last 30 s


class Loudness:
    """Tracks the recent peak amplitude, and the typical amplitude, which ignores silence."""

    def __init__(self) -> None:
        self._last: deque[float] = deque(maxlen=_PEAK_FRAMES)
        self._powers = self._amplitudes = 0.0

    def __call__(self, amplitude: float) -> tuple[float, float]:
        """Take a frame's amplitude, and return its reference level and the typical amplitude."""
        self._last.append(amplitude)
        self._powers = _FORGETTING * self._powers + amplitude**2
        self._amplitudes = _FORGETTING * self._amplitudes + amplitude
        typical = self._powers / (self._amplitudes + _SILENT) / 2 + _SILENT
        return max(self._last) / 2 + QUIETEST * typical, typical


class LiveFeatureMaps:
    """The maps of the frames of the last `extend`, counted from 0, and of CONTEXT earlier frames.

    The maps hold linear magnitudes. `gather` compresses them relative to the evaluated frame's
    level.
    """

    def __init__(
        self, templates: Templates, bands: int = BANDS, settings: NmfSettings = NmfSettings()
    ) -> None:
        self._bands = bands
        # These three options are turned off because they look at later frames.
        self._settings = replace(settings, coarse_updates=0, negligible=0, smoothing=0)
        self._matrix: Array = np.zeros((CONTEXT, LAYOUT.width), np.float32)
        self._loudness = Loudness()
        self.use(templates)

    @classmethod
    def of(cls, samples: Array, templates: Templates) -> "LiveFeatureMaps":
        """Return the maps of a whole clip, for training. Frame i ends with sample i * HOP."""
        frames = sliding_window_view(np.pad(samples.astype(np.float32), (LONG, 0)), LONG)[::HOP]
        maps = cls(templates)
        maps.extend(Windows()(frames))
        return maps

    def use(self, templates: Templates) -> None:
        """Fit the next frames with these templates."""
        self.templates, self.taps = templates, LiveFeatureTaps(templates)
        self._dictionary = Dictionary(templates, self._bands, self._settings)

    def extend(self, spectra: Spectra) -> None:
        """Add the next frames, which are then counted from 0."""
        self.frames = len(spectra.long)
        new = np.zeros((self.frames, LAYOUT.width), np.float32)
        self._matrix = np.concatenate([self._matrix[-CONTEXT:], new])
        amplitudes = np.linalg.norm(spectra.recent, axis=1).tolist()
        self.level, self.typical = np.array([*map(self._loudness, amplitudes)], np.float32).T
        level = self.level[:, None]
        for name in ("long", "recent", "prediction_error", "short"):
            self.channel(name)[:] = _SPECTRUM_GAIN * getattr(spectra, name)
        noise = self._factorise(level)

        compressed = np.log1p(self.channel("long") * (KNEE / level))
        salience = self.channel("salience")
        salience[:] = np.square(salience_of(spectral_peaks(compressed))) * (level / (30 * KNEE))
        near = self.taps.key_columns + np.array([[-1], [0], [1]])
        self.channel("key_salience")[:] = salience[:, near].max(axis=1)
        flux = np.maximum(self.channel("short") - self.channel("short", 1), 0)
        fall = np.maximum(self.channel("total", 3) - self.channel("total"), 0)
        sums = [flux[:, :40] / 10, flux[:, 40:] / 5, self.channel("sudden") / 30, fall / 30]
        self.channel("flux")[:] = np.transpose([each.sum(axis=1) for each in sums])
        overall = [self.channel("total").sum(axis=1) / 30, noise.sum(axis=1) / 10]
        self.channel("overall")[:] = np.transpose([self.typical, *overall, salience.max(axis=1)])

    def _factorise(self, level: Array) -> Array:
        """Fill in the keys' activation maps, and return the gains of the noise templates."""
        dictionary, channel, count = self._dictionary, self.channel, len(KEYS)

        def fitted(data: Array, fit: GainFit, level: Array) -> Array:
            return fit(dictionary.weighted(data / (_SPECTRUM_GAIN * level))) * level

        gains = fitted(channel("long"), dictionary.level, level)
        channel("attack")[:] = gains[:, :count]
        channel("total")[:] = gains[:, :count] + gains[:, count : 2 * count]
        channel("reconstruction")[:] = _SPECTRUM_GAIN * gains @ dictionary.unweighted
        # Bands above the input's bandwidth are filled in from the reconstruction.
        for name in ("long", "recent"):
            channel(name)[:, self._bands :] = channel("reconstruction")[:, self._bands :]
        changes = [channel("long") - channel("long", 4), channel("recent") - channel("recent", 3)]
        changes = np.maximum(np.concatenate([*changes, channel("prediction_error")]), 0)
        rises = fitted(changes, dictionary.rise, np.tile(level, (3, 1)))[:, :count]
        channel("rise")[:], channel("fresh")[:], channel("sudden")[:] = rises.reshape(3, -1, count)
        return gains[:, 2 * count :]

    def channel(self, name: str, earlier: int = 0) -> Array:
        """Return a view of one map, [frames, columns], delayed by `earlier` frames."""
        start = CONTEXT - earlier
        return self._matrix[start : start + self.frames, LAYOUT.columns[name]]

    def gather(self, taps: Array, frames: Array, rows: Array, ages: Array | None = None) -> Array:
        """Read one list of `self.taps` at each frame and row, and return [places, features].

        If `ages` are given, the taps' times count from that many frames ago, and are clipped to
        now.
        """
        places = taps[rows]
        if ages is not None:
            times = taps[0] // LAYOUT.width
            places += (np.minimum(times - ages[:, None], 0) - times) * LAYOUT.width
        places += ((frames + CONTEXT) * LAYOUT.width)[:, None]
        values = self._matrix.ravel().take(places, mode="wrap")
        values *= (KNEE / self.level[frames])[:, None]
        values += 1
        return np.log(values, out=values)
