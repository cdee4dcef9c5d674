import numpy as np
import pytest

import pitchprior
from pitchprior.core.spectral_terms import KEYS
from pitchprior.spectral.instrument import generic_instrument
from playing import tone
from support import RATE


def test_a_few_stiff_strings_leave_the_far_keys_generic():
    takes = [(np.pad(tone(p, 1, decay=1, stiff=6e-4), 3000), p) for p in (57, 60, 64)]
    own = pitchprior.calibrate(takes, rate=RATE).spectral.inharmonicity
    far = (KEYS <= 45) | (KEYS >= 76)
    assert own[KEYS == 60] == pytest.approx(6e-4, rel=0.3)
    np.testing.assert_allclose(own[far], generic_instrument().spectral.inharmonicity[far])
