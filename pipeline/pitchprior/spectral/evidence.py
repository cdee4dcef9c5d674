"""What the decision sees of a stretch of audio. Stored decisions depend on every number here."""

from collections.abc import Sequence

import numpy as np
from scipy.ndimage import maximum_filter1d, uniform_filter1d

from pitchprior.core.arrays import Array
from pitchprior.core.audio import RATE
from pitchprior.core.spectral_terms import BANDS
from pitchprior.spectral.bands import SHORT, Spectrogram, nearest_band
from pitchprior.spectral.factorise import factorise, local_level
from pitchprior.spectral.settings import Factorisation
from pitchprior.spectral.templates import ATTACK, RISE, SUSTAIN, Templates

CONTEXT = 48  # frames that a feature may reach to either side
_PITCH_MARGIN = 36
_PARTIALS = 10
_KNEE = np.float32(1 / 0.01)  # magnitudes this far below the local level count as nothing
_OWN_TIMES = (-14, -9, -6, -4, -3, -2, -1, 0, 1, 2, 3, 4, 6, 9, 14)
_RIVALS = (-36, -31, -28, -24, -19, -12, -7, -5, -4, -3, -2, -1, 1, 2, 3, 4, 5, 7, 12, 19, 24)
_HOLD_TIMES = (-40, -24, -16, -10, -6, -4, -2, 0, 2, 4, 6, 10, 16, 24, 40)
_HOLD_RIVALS = (-24, -19, -12, -2, -1, 1, 2, 12, 19)
_STRONG = 3.0  # compressed activation at which a key may sound without an onset
_CANDIDATE = 1.6  # and at which it may have one


def _compressed(values: Array, margin: int = 0) -> Array:
    padded = np.zeros((len(values) + 2 * CONTEXT, values.shape[1] + 2 * margin), np.float32)
    padded[CONTEXT:-CONTEXT, margin : padded.shape[1] - margin] = np.log(values * _KNEE + 1)
    return padded


def _moved(table: Array, time: int) -> Array:
    """A padded table without its padding, read `time` frames later."""
    return table[CONTEXT + time : time - CONTEXT]


def _gather(table: Array, frames: Array, times: Sequence[int], columns: Array) -> Array:
    """[N, columns × times] from a padded table, around `frames` [N] and at `columns` [N, J]."""
    width = table.shape[1]
    origins = (frames[:, None] + CONTEXT) * width + columns
    flat = table.ravel()
    return np.hstack([flat.take(origins + time * width) for time in times])


def _survival(values: Array) -> Array:
    """The part of what sounded just before each frame that still sounds soon after it."""
    padded = np.pad(values, ((3, 10), (0, 0)), mode="edge")
    before, after = padded[: len(values)], padded[13:]
    return 4 * np.minimum(before, after).sum(axis=1) / (before.sum(axis=1) + np.float32(1e-4))


def _rows(table: Array, frames: Array, times: Sequence[int]) -> Array:
    rows = table[frames[:, None] + CONTEXT + np.array(times)]
    return rows.reshape(len(frames), len(times) * table.shape[1])


class Evidence:
    """Log magnitudes against the local level. A place is a frame and a row of the templates."""

    def __init__(
        self,
        spectrogram: Spectrogram,
        templates: Templates,
        bands: int = BANDS,
        settings: Factorisation = Factorisation(),
    ) -> None:
        self.frames = len(spectrogram.long)
        level = local_level(spectrogram.long)
        long = spectrogram.long / level
        found = factorise(long, templates, bands, settings)
        long[:, bands:] = found.model[:, bands:]  # what the recording lacks is taken as expected
        self.long = long * level
        total = found.pitched[ATTACK] + found.pitched[SUSTAIN]
        self.amplitude = total * level  # [frames, P], against the recording's loudness

        self._total, self._attack, self._rise = (
            _compressed(values, _PITCH_MARGIN)
            for values in (total, found.pitched[ATTACK], found.pitched[RISE])
        )
        self._long, self._model = _compressed(3 * long), _compressed(3 * found.model)
        self._short = _compressed(spectrogram.short * (3 / level))
        flux = np.maximum(np.diff(self._short[CONTEXT - 1 : -CONTEXT], axis=0), 0)
        fall = np.maximum(_moved(self._total, -2) - _moved(self._total, 2), 0)
        overall = [
            level[:, 0],
            total.sum(axis=1) / 30,
            found.noise.sum(axis=1) / 10,
            fall.mean(axis=1) / 10,
            found.pitched[RISE].sum(axis=1) / 30,
            flux[:, :40].mean(axis=1) / 5,
            flux[:, 40:].mean(axis=1),
        ]
        self._overall = _compressed(np.stack(overall, axis=1))
        tonal = np.maximum(spectrogram.long - uniform_filter1d(spectrogram.long, 9, axis=1), 0)
        voices = np.split(self.amplitude, [total.shape[1] // 2], axis=1)
        kinds = (*voices, *np.split(np.sqrt(tonal), [60, 150], axis=1), spectrogram.long[:, :20])
        self._survival = np.pad(
            np.stack([_survival(x) for x in kinds], axis=1), ((CONTEXT, CONTEXT), (0, 0))
        )

        hz = templates.partial_hz[:, :_PARTIALS]
        between = hz[:, :1] * np.array([0.5, 1.5, 2 ** (-1 / 12), 2 ** (1 / 12)])
        self._bands = nearest_band(np.hstack([hz, between]))
        self._bins = np.minimum(np.round(hz[:, :6] * SHORT / RATE), SHORT // 2).astype(np.intp)
        own = np.take_along_axis(templates.spectra[SUSTAIN], self._bands[:, :_PARTIALS], axis=1)
        height = np.log2(hz[:, :1] / 300)
        self._facts = np.hstack([np.log(100 * own + 0.1), height]).astype(np.float32)

    def candidates(self) -> tuple[Array, Array]:
        """Frames and rows where a pitch's activation grows fastest."""
        pitched = slice(_PITCH_MARGIN, -_PITCH_MARGIN)
        total, rise = self._total[:, pitched], self._rise[CONTEXT:-CONTEXT, pitched]
        growth, after = _moved(total, 2) - _moved(total, -2), _moved(total, 3)
        strength = rise + np.float32(0.5) * np.maximum(growth, 0)
        peaks = strength == maximum_filter1d(strength, 5, axis=0)
        frames, rows = np.nonzero(peaks & (strength > _CANDIDATE) & (after > _CANDIDATE))
        return frames, rows

    def strong(self, frames: Array, rows: Array) -> Array:
        return self._total[frames + CONTEXT, rows + _PITCH_MARGIN] > _STRONG

    def onset_features(self, frames: Array, rows: Array) -> Array:
        own = rows[:, None] + _PITCH_MARGIN
        rivals, bands = own + _RIVALS, self._bands[rows]
        return np.hstack(
            [
                *(
                    _gather(t, frames, _OWN_TIMES, own)
                    for t in (self._total, self._attack, self._rise)
                ),
                _gather(self._total, frames, (-4, 2, 7), rivals),
                _gather(self._rise, frames, (0,), rivals),
                _gather(self._long, frames, (-6, -3, -1, 1, 3, 8), bands),
                _gather(self._model, frames, (3,), bands),
                _gather(self._short, frames, (-2, -1, 0, 1, 2), self._bins[rows]),
                _rows(self._overall[:, 4:], frames, (-3, -2, -1, 0, 1, 2, 3)),
                _rows(self._overall[:, :4], frames, (-4, 3)),
                self._facts[rows],
            ]
        )

    def sounding_features(self, frames: Array, rows: Array) -> Array:
        own = rows[:, None] + _PITCH_MARGIN
        return np.hstack(
            [
                _gather(self._total, frames, _HOLD_TIMES, own),
                _gather(self._total, frames, (-3, 3), own + _HOLD_RIVALS),
                _gather(self._model, frames, (2,), self._bands[rows, :4]),
                _gather(self._long, frames, (-10, -3, 2, 6, 14), self._bands[rows, :4]),
                _rows(self._overall[:, :4], frames, (-20, -8, 0, 5, 12)),
                _rows(self._survival, frames, (-8, -3, 0, 3, 8)),
                self._facts[rows, -1:],
            ]
        )
