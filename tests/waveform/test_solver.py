import numpy as np

from pitchprior import Kernel
from pitchprior.waveform.models import Problem
from pitchprior.waveform.settings import WaveformSettings
from pitchprior.waveform.solver import Solver
from support import RATE

KERNEL = Kernel([100, 200, 4000], [16, 1, 4], [9, 9, 9])


def test_a_fixed_noise_variance_stays():
    samples, problem = np.sin(np.arange(1280) / 9), Problem("sigmoid", [KERNEL], 1)
    solver = Solver(samples, RATE, problem, WaveformSettings(noise_variance=0.25))
    solver.sweep()
    assert set(solver.noise) == {0.25}
