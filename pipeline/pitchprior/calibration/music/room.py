"""Random recording conditions, so that the networks do not depend on one room or microphone."""

import numpy as np
from numpy.random import Generator
from scipy.fft import irfft, next_fast_len, rfft

from pitchprior.core.arrays import Array
from pitchprior.core.audio import RATE

_KNOTS_HZ = np.geomspace(40, 8000, 9)


def in_a_room(random: Generator, samples: Array, strength: float = 1.0) -> Array:
    """Add reverberation, a smooth channel response and noise. `strength` scales the first two.

    At a strength of 0 the noise is faint too, as from a synthesiser.
    """
    time = np.arange(round(1.5 * RATE)) / RATE
    tail = random.standard_normal(len(time)) * 10 ** (-3 * time / random.uniform(0.2, 1.5))
    response = tail / np.linalg.norm(tail) * strength * 10 ** (random.uniform(-18, 4) / 20)
    response[0] = 1
    size = next_fast_len(len(samples) + len(time), real=True)
    hz = np.fft.rfftfreq(size, 1 / RATE)
    tilt = np.linspace(0, random.uniform(-16, 6), len(_KNOTS_HZ))
    channel_db = strength * np.interp(hz, _KNOTS_HZ, random.normal(tilt, 3))
    spectrum = rfft(samples, size) * rfft(response, size) * 10 ** (channel_db / 20)
    noise = rfft(random.standard_normal(size)) * (hz + 30) ** -random.uniform(0, 1)
    noise_db = random.uniform(-60, -22) - 30 * (strength == 0)
    noise *= np.linalg.norm(spectrum) / np.linalg.norm(noise) * 10 ** (noise_db / 20)
    return irfft(spectrum + noise, size)[: len(samples)].astype(np.float32)
