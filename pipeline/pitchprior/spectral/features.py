"""Which entries of the feature maps each network reads. Stored networks depend on every one.

A tap is one network input: a map, a time in frames relative to the evaluated frame, and a column.
Add a new tap at the end of its list, so that an older network can ignore it.
"""

from functools import lru_cache

import numpy as np

from pitchprior.core.audio import RATE
from pitchprior.core.spectral_terms import BANDS, KEYS
from pitchprior.spectral.bands import SHORT, nearest_band
from pitchprior.spectral.map_layout import MARGIN, MapLayout
from pitchprior.spectral.salience import GRID, KEY_COLUMNS, STEPS
from pitchprior.spectral.templates import SUSTAIN, Templates

CONTEXT = 48  # frames that a feature may reach to either side
KNEE = 1 / 0.01  # of the log compression: magnitudes under 0.01 of the level count as zero
ENVELOPE_EDGES = (1, 14, 28, 48, 80, 120, 170, 230)  # bins of the short window, 25 Hz apart
LAYOUT = MapLayout(
    total=(len(KEYS), MARGIN),
    attack=(len(KEYS), 0),
    rise=(len(KEYS), MARGIN),
    long=(BANDS, 0),
    reconstruction=(BANDS, 0),
    short=(SHORT // 2 + 1, 0),
    overall=(8, 0),
    survival=(6, 0),
    peaks=(len(GRID), 0),
    salience=(len(GRID), 0),
    key_salience=(len(KEYS), MARGIN),
    key_flux=(len(KEYS), 0),
    key_short=(len(KEYS), 0),
    envelope=(len(ENVELOPE_EDGES), 0),
)
_taps = LAYOUT.taps

OWN_KEY = np.arange(len(KEYS))[:, None]
_PARTIALS = 10
_ENVELOPE_BANDS = range(len(ENVELOPE_EDGES))
_OWN_TIMES = (-14, -9, -6, -4, -3, -2, -1, 0, 1, 2, 3, 4, 6, 9, 14)
_NEAR_INTERVALS = (-7, -5, -4, -3, -2, -1, 1, 2, 3, 4, 5, 7)
CONFUSABLE_INTERVALS = (-36, -31, -28, -24, -19, -12, *_NEAR_INTERVALS, 12, 19, 24)
_HOLD_TIMES = (-40, -24, -16, -10, -6, -4, -2, 0, 2, 4, 6, 10, 16, 24, 40)
_HOLD_INTERVALS = (-24, -19, -12, -2, -1, 1, 2, 12, 19)
_CONTOUR_TIMES = (-20, -16, -13, -10, -8, -6, -4, -2, 0, 2, 4, 6, 8, 10, 12, 15, 18, 22, 27)
_CONTOUR_STEPS = (-8, -6, -4, -3, -2, -1, 0, 1, 2, 3, 4, 6)


class PartialLocations:
    """Each key's partials as band and bin indices, and features of its template, by row."""

    def __init__(self, templates: Templates) -> None:
        hz = templates.partial_hz[:, :_PARTIALS]
        between = hz[:, :1] * np.array([0.5, 1.5, 2 ** (-1 / 12), 2 ** (1 / 12)])
        self.bands = bands = nearest_band(np.hstack([hz, between]))
        bins = np.minimum(np.round(hz[:, :6] * SHORT / RATE), SHORT // 2).astype(np.intp)
        self.bins, self.gaps = bins, (bins[:, :3] + bins[:, 1:4]) // 2
        heights = np.take_along_axis(templates.spectra[SUSTAIN], bands[:, :_PARTIALS], axis=1)
        self.template_features = np.hstack([np.log(100 * heights + 0.1), np.log2(hz[:, :1] / 300)])
        self.template_features = self.template_features.astype(np.float32)
        self.key_bins = np.zeros((SHORT // 2 + 1, len(KEYS)), np.float32)  # a mean over partials
        # A key's salience is read at the instrument's tuning, if that is over 40 cents from A440.
        tuning = 69 + 12 * np.log2(hz[:, 0] / 440) - KEYS
        steps = np.round(STEPS * np.clip(tuning, -2, 2)).astype(int) * (np.abs(tuning) > 0.4)
        self.key_columns = KEY_COLUMNS + steps
        shares = np.sqrt(heights[:, :6])
        np.add.at(self.key_bins, (bins, OWN_KEY), shares / shares.sum(axis=1, keepdims=True))


class FeatureTaps(PartialLocations):
    """The taps of each network, [keys, features], for `FeatureMaps.gather`."""

    def __init__(self, templates: Templates) -> None:
        super().__init__(templates)
        own, fine = OWN_KEY, self.key_columns[:, None]
        bands, bins, gaps = self.bands, self.bins, self.gaps
        onset = [
            *(_taps(channel, _OWN_TIMES, own) for channel in ("total", "attack", "rise")),
            _taps("total", (-4, 2, 7), own + CONFUSABLE_INTERVALS),
            _taps("rise", (0,), own + CONFUSABLE_INTERVALS),
            _taps("long", (-6, -3, -1, 1, 3, 8), bands),
            _taps("reconstruction", (3,), bands),
            _taps("short", (-2, -1, 0, 1, 2), bins),
            _taps("overall", (-3, -2, -1, 0, 1, 2, 3), range(4, 7)),
            _taps("overall", (-4, 3), range(4)),
        ]
        review = [
            _taps("salience", _CONTOUR_TIMES, fine + _CONTOUR_STEPS),
            _taps("peaks", (-6, -3, 2, 5, 10), fine + np.array([-3, -1, 0, 1, 3])),
            _taps("key_salience", (-4, 3, 8), own + CONFUSABLE_INTERVALS),
            _taps("overall", (-10, -6, -3, 0, 3, 6, 10), range(7, 8)),
            _taps("total", (-40, -30, -20, -12, 20, 30), own),
            _taps("total", (-14, -9, -6, -2, 0, 4, 10, 14), own + np.array([-1, 1])),
            _taps("key_flux", range(-6, 7), own),
            _taps("short", (-6, -4, -3, 3, 4, 6), bins),
            _taps("short", range(-3, 4), gaps),
            _taps("overall", (-9, -8, -7, -6, -5, -4, 4, 5, 6, 7, 8, 9), range(5, 7)),
            _taps("long", (-12, 5, 14), bands[:, :_PARTIALS]),
            _taps("reconstruction", (-4, 8), bands[:, :_PARTIALS]),
        ]
        sounding = [
            _taps("total", _HOLD_TIMES, own),
            _taps("total", (-3, 3), own + _HOLD_INTERVALS),
            _taps("reconstruction", (2,), bands[:, :4]),
            _taps("long", (-10, -3, 2, 6, 14), bands[:, :4]),
            _taps("overall", (-20, -8, 0, 5, 12), range(4)),
            _taps("survival", (-8, -3, 0, 3, 8), range(6)),
        ]
        moving = [
            _taps("key_salience", (-12, -7, -4, -2, 0, 2, 4, 7, 12), own),
            _taps("key_salience", (-4, 0, 4), own + np.array([-12, -1, 1, 12])),
            _taps("overall", (-4, 0, 4), range(7, 8)),
            _taps("short", (-2, 0, 2), bins[:, :3]),
            _taps("long", (-6, 0, 6), bands[:, 4:8]),  # a room lets the high partials go first
            _taps("envelope", (-3, 0, 3), _ENVELOPE_BANDS[::2]),
            _taps("attack", (-6, 0, 6), own),
        ]
        release = [
            _taps("total", (-8, -3, -1, 1, 3, 8, 13), own),
            _taps("key_short", (-8, -6, -4, -3, -2, -1, 0, 1, 2, 3, 4, 6, 9), own),
        ]
        self.release = np.hstack(release)
        self.articulation = _taps("envelope", (-7, -4, -2, -1, 0, 1, 2, 4, 7), _ENVELOPE_BANDS)
        self.onset, self.review = np.hstack(onset), np.hstack(onset + review)
        self.sounding, self.moving = np.hstack(sounding), np.hstack(moving)


taps_for = lru_cache(maxsize=4)(FeatureTaps)
