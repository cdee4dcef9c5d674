import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from pitchprior.waveform import banded
from support import band_to_dense


@given(st.integers(0, 999), st.integers(1, 6))
def test_banded_algebra_matches_dense(seed, width):
    random = np.random.default_rng(seed)
    band, right = random.normal(size=(2, 12, width)), random.normal(size=(2, 12))
    band[..., 0] = 30
    factor = banded.cholesky(band)
    for m, matrix in enumerate(map(band_to_dense, band)):
        inside = matrix != 0
        np.testing.assert_allclose(banded.multiply(band, right)[m], matrix @ right[m])
        np.testing.assert_allclose(
            banded.solve(factor, right)[m], np.linalg.solve(matrix, right[m])
        )
        inverse = band_to_dense(banded.inverse_band(factor)[m])
        np.testing.assert_allclose(inverse[inside], np.linalg.inv(matrix)[inside], atol=1e-12)
