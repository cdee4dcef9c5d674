"""Which entries of the live feature maps each live network reads. Stored networks depend on each.

A frame's time is that of its newest sample.
"""

import numpy as np

from pitchprior.core.spectral_terms import BANDS, KEYS
from pitchprior.spectral.bands import SHORT
from pitchprior.spectral.features import CONFUSABLE_INTERVALS, OWN_KEY, PartialLocations
from pitchprior.spectral.map_layout import MARGIN, MapLayout
from pitchprior.spectral.salience import GRID
from pitchprior.spectral.templates import Templates

LAYOUT = MapLayout(
    total=(len(KEYS), MARGIN),
    attack=(len(KEYS), 0),
    rise=(len(KEYS), MARGIN),
    fresh=(len(KEYS), MARGIN),
    sudden=(len(KEYS), MARGIN),
    long=(BANDS, 0),
    reconstruction=(BANDS, 0),
    recent=(BANDS, 0),
    prediction_error=(BANDS, 0),
    short=(SHORT // 2 + 1, 0),
    salience=(len(GRID), 0),
    key_salience=(len(KEYS), MARGIN),
    flux=(4, 0),
    overall=(4, 0),
)
_taps = LAYOUT.taps
_AROUND_ONSET = (-14, -8, -4, -2, -1, 0, 1, 2, 3, 4, 5, 6, 7, 9, 12, 15)
_CONTOUR_TIMES = (-16, -11, -7, -4, -2, 0, 2, 4, 6, 8, 10, 12, 15)
_CONTOUR_STEPS = (-6, -4, -3, -2, -1, 0, 1, 2, 3, 5)
_LATELY = (-19, -16, -14, -12, -10, -8, -6, -5, -4, -3, -2, -1, 0)
_NEAR = (-19, -12, -2, -1, 1, 2, 12, 19)


class LiveFeatureTaps(PartialLocations):
    """Each live network's taps. `review`'s times count from an onset, and the others' from now."""

    def __init__(self, templates: Templates) -> None:
        super().__init__(templates)
        bands, bins, fine = self.bands, self.bins, self.key_columns[:, None]
        sides = np.clip(np.hstack([bands[:, :4] - 2, bands[:, :4] + 2]), 0, BANDS - 1)
        screen_maps = ("total", "fresh", "sudden", "key_salience")
        review_maps = ("total", "attack", "rise", "fresh", "sudden")
        screen = [
            *(_taps(name, _LATELY, OWN_KEY) for name in screen_maps),
            _taps("rise", (-12, -9, -6, -3, 0), OWN_KEY),
            _taps("total", (-7, 0), OWN_KEY + _NEAR),
            _taps("fresh", (0,), OWN_KEY + _NEAR),
            _taps("recent", (-16, -8, -4, -2, 0), bands[:, :3]),
            _taps("flux", (-14, -12, -10, -8, -6, -4, -3, -2, -1, 0), range(2)),
            _taps("overall", (0,), range(4)),
        ]
        review = [
            *(_taps(name, _AROUND_ONSET, OWN_KEY) for name in review_maps),
            _taps("total", (-30, -20), OWN_KEY),
            _taps("total", (0, 5, 10), OWN_KEY + CONFUSABLE_INTERVALS),
            _taps("total", (-10, -5, -2, 2, 7, 14), OWN_KEY + np.array([-1, 1])),
            _taps("rise", (5,), OWN_KEY + CONFUSABLE_INTERVALS),
            _taps("fresh", (2, 4), OWN_KEY + CONFUSABLE_INTERVALS),
            _taps("sudden", (2,), OWN_KEY + CONFUSABLE_INTERVALS),
            _taps("long", (-3, 0, 2, 4, 6, 9, 14), bands),
            _taps("reconstruction", (0, 6), bands),
            _taps("recent", (0, 1, 2, 3, 4, 6), bands),
            _taps("recent", (0, 4), sides),
            _taps("prediction_error", (-1, 1, 2, 3, 5), bands),
            _taps("short", (-3, -1, 0, 1, 2, 3, 4, 6), bins),
            _taps("short", (0, 1, 2, 3), self.gaps),
            _taps("salience", _CONTOUR_TIMES, fine + _CONTOUR_STEPS),
            _taps("key_salience", (0, 5, 12), OWN_KEY + CONFUSABLE_INTERVALS),
            _taps("flux", range(-4, 9), range(4)),
            _taps("overall", (-4, 0, 3, 8), range(4)),
        ]
        sounding = [
            *(_taps(t, (-40, -28, *_LATELY), OWN_KEY) for t in ("total", "key_salience")),
            _taps("total", (-10, -4, 0), OWN_KEY + _NEAR),
            _taps("key_salience", (-8, -3, 0), OWN_KEY + np.array([-12, -2, -1, 1, 2, 12])),
            _taps("reconstruction", (0,), bands[:, :4]),
            _taps("recent", (-18, -12, -8, -5, -3, -1, 0), bands[:, :5]),
            _taps("short", (-6, -3, -1, 0), bins[:, :3]),
            _taps("flux", range(-12, 1, 2), range(2, 4)),
            _taps("overall", (-20, -12, -8, -4, -2, 0), range(4)),
        ]
        self.screen, self.review, self.sounding = map(np.hstack, (screen, review, sounding))
