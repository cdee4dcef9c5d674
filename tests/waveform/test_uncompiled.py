import numpy as np
import pytest

from pitchprior.core.synthesis import render
from pitchprior.waveform import banded, basis, components, uncompiled
from pitchprior.waveform.engine import infer
from pitchprior.waveform.settings import WaveformSettings
from support import DUET, RATE, two_kernels

COMPILED = {
    banded: ["cholesky", "solve", "multiply", "inverse_band"],
    basis: ["_rotate", "_rotate_back", "_unfold", "_fold"],
    components: ["_inner", "_add_scaled"],
}


@pytest.mark.parametrize("order", [0.5, 1.5])
def test_the_solver_finds_the_same_without_numba(order, monkeypatch):
    settings = WaveformSettings(activation_order=order)
    arguments = render(DUET, 0.3, RATE), RATE, two_kernels(order), "sig", settings
    expected = infer(*arguments)
    for module, names in COMPILED.items():
        assert {name for name, each in vars(module).items() if hasattr(each, "py_func")} == {*names}
        for name in names:
            monkeypatch.setattr(module, name, getattr(uncompiled, name.lstrip("_")))
    found = infer(*arguments)
    np.testing.assert_allclose(found.bound, expected.bound, rtol=1e-4)
    np.testing.assert_allclose(found.sources, expected.sources, atol=1e-4)
