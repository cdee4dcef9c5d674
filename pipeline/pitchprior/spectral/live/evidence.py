"""What the live decision sees. No row depends on a later one, or on how many come at once."""

from collections import deque
from dataclasses import replace

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from pitchprior.core.arrays import Array
from pitchprior.core.spectral_terms import BANDS, KEYS
from pitchprior.spectral.bands import HOP, LONG
from pitchprior.spectral.factorise import Dictionary, GainFit
from pitchprior.spectral.features import CONTEXT
from pitchprior.spectral.live.features import LAYOUT, LiveFeatures
from pitchprior.spectral.live.windows import Spectra, Windows
from pitchprior.spectral.salience import lines_of, salience_of
from pitchprior.spectral.settings import Factorisation
from pitchprior.spectral.templates import Templates

_KNEE = 1 / 0.01  # magnitudes this far below the level count as nothing
_SPECTRUM_GAIN = 3  # a band holds only a part of a key's activation
_PEAK_FRAMES = 40
_QUIETEST = 0.03  # of the loudness so far; softer passages are not turned up further
_SILENT = 1e-6  # of full scale
_FORGETTING = 1 - 1 / 1500  # per frame, so the loudness is that of about the last 30 s


class Loudness:
    """Follows the last frames' peak, and the typical amplitude, to which silence adds nothing."""

    def __init__(self) -> None:
        self._last: deque[float] = deque(maxlen=_PEAK_FRAMES)
        self._powers = self._amplitudes = 0.0

    def __call__(self, amplitude: float) -> tuple[float, float]:
        """The level against which this frame is judged, and the typical amplitude."""
        self._last.append(amplitude)
        self._powers = _FORGETTING * self._powers + amplitude**2
        self._amplitudes = _FORGETTING * self._amplitudes + amplitude
        typical = self._powers / (self._amplitudes + _SILENT) / 2 + _SILENT
        return max(self._last) / 2 + _QUIETEST * typical, typical


class LiveEvidence:
    """The frames of the last `extend`, counted from 0, and the CONTEXT before them.

    Magnitudes are kept as they are, and read against the level of the frame that is judged.
    """

    def __init__(
        self, templates: Templates, bands: int = BANDS, settings: Factorisation = Factorisation()
    ) -> None:
        self._bands = bands
        self._settings = replace(settings, negligible=0, smoothing=0)  # both look at later frames
        self._matrix: Array = np.zeros((CONTEXT, LAYOUT.width), np.float32)
        self._loudness = Loudness()
        self.use(templates)

    @classmethod
    def of(cls, samples: Array, templates: Templates) -> "LiveEvidence":
        """Of a whole clip at once. Frame i ends with sample i * HOP."""
        frames = sliding_window_view(np.pad(samples.astype(np.float32), (LONG, 0)), LONG)[::HOP]
        evidence = cls(templates)
        evidence.extend(Windows()(frames))
        return evidence

    def use(self, templates: Templates) -> None:
        self.templates, self.features = templates, LiveFeatures(templates)
        self._dictionary = Dictionary(templates, self._bands, self._settings)

    def extend(self, spectra: Spectra) -> None:
        self.frames = len(spectra.long)
        new = np.zeros((self.frames, LAYOUT.width), np.float32)
        self._matrix = np.concatenate([self._matrix[-CONTEXT:], new])
        amplitudes = np.linalg.norm(spectra.recent, axis=1).tolist()
        self.level, self.typical = np.array([*map(self._loudness, amplitudes)], np.float32).T
        level = self.level[:, None]
        for name in ("long", "recent", "surprise", "short"):
            self.table(name)[:] = _SPECTRUM_GAIN * getattr(spectra, name)
        noise = self._factorise(level)

        compressed = np.log1p(self.table("long") * (_KNEE / level))
        salience = self.table("salience")
        salience[:] = np.square(salience_of(lines_of(compressed))) * (level / (30 * _KNEE))
        near = self.features.key_columns + np.array([[-1], [0], [1]])
        self.table("key_salience")[:] = salience[:, near].max(axis=1)
        flux = np.maximum(self.table("short") - self.table("short", 1), 0)
        fall = np.maximum(self.table("total", 3) - self.table("total"), 0)
        sums = [flux[:, :40] / 10, flux[:, 40:] / 5, self.table("sudden") / 30, fall / 30]
        self.table("flux")[:] = np.transpose([each.sum(axis=1) for each in sums])
        overall = [self.table("total").sum(axis=1) / 30, noise.sum(axis=1) / 10]
        self.table("overall")[:] = np.transpose([self.typical, *overall, salience.max(axis=1)])

    def _factorise(self, level: Array) -> Array:
        """Fills in the activations, and returns those of the noise."""
        dictionary, table, count = self._dictionary, self.table, len(KEYS)

        def fitted(data: Array, fit: GainFit, level: Array) -> Array:
            return fit(dictionary.weighted(data / (_SPECTRUM_GAIN * level))) * level

        gains = fitted(table("long"), dictionary.level, level)
        table("attack")[:] = gains[:, :count]
        table("total")[:] = gains[:, :count] + gains[:, count : 2 * count]
        table("model")[:] = _SPECTRUM_GAIN * gains @ dictionary.unweighted
        # What the input lacks is taken as expected.
        for name in ("long", "recent"):
            table(name)[:, self._bands :] = table("model")[:, self._bands :]
        changes = [table("long") - table("long", 4), table("recent") - table("recent", 3)]
        changes = np.maximum(np.concatenate([*changes, table("surprise")]), 0)
        rises = fitted(changes, dictionary.rise, np.tile(level, (3, 1)))[:, :count]
        table("rise")[:], table("fresh")[:], table("sudden")[:] = rises.reshape(3, -1, count)
        return gains[:, 2 * count :]

    def table(self, name: str, earlier: int = 0) -> Array:
        start = CONTEXT - earlier
        return self._matrix[start : start + self.frames, LAYOUT.columns[name]]

    def read(self, taps: Array, frames: Array, rows: Array, ages: Array | None = None) -> Array:
        """[places, features]. With `ages`, times count from so many frames ago, and stop at now."""
        places = taps[rows]
        if ages is not None:
            times = taps[0] // LAYOUT.width
            places += (np.minimum(times - ages[:, None], 0) - times) * LAYOUT.width
        places += ((frames + CONTEXT) * LAYOUT.width)[:, None]
        values = self._matrix.ravel().take(places, mode="wrap")
        values *= (_KNEE / self.level[frames])[:, None]
        values += 1
        return np.log(values, out=values)
