"""Simulated recording conditions: halls, echoes, small microphones, codecs and overdrive."""

import io

import numpy as np
import soundfile
import soxr
from numpy.random import Generator
from scipy.fft import irfft, next_fast_len, rfft
from scipy.ndimage import maximum_filter1d, uniform_filter1d
from scipy.signal import butter, sosfilt

from pitchprior.core.arrays import Array, block_power
from pitchprior.core.audio import RATE

_GAIN_BLOCK = RATE // 100
_OVERSAMPLING = 3  # keeps the distortion products from aliasing
_OPUS_BITS_PER_S = (6_000, 256_000)  # what libsndfile's compression levels of 1 and 0 stand for


def through_a_phone(random: Generator, samples: Array, codecs: float = 0.6) -> Array:
    """Simulate a small microphone, usually with automatic gain. `codecs` is the chance of Opus."""
    edges_hz = random.uniform(100, 380), random.choice([3400, 3800, 5500, 7500])
    microphone = butter(random.integers(1, 5), edges_hz, "band", fs=RATE, output="sos")
    samples = sosfilt(microphone, samples)
    if random.random() < 0.7:
        samples = with_automatic_gain(random, samples)
    if random.random() < codecs:
        samples = through_opus(samples, random.uniform(8e3, 20e3))
    return samples


def with_automatic_gain(random: Generator, samples: Array) -> Array:
    """Raise soft passages by up to 30 dB, so that a decaying note may seem to hold or swell."""
    level = np.sqrt(block_power(samples, _GAIN_BLOCK))
    hold = random.integers(5, 60)  # blocks
    level = maximum_filter1d(level, hold, origin=(hold - 1) // 2 * random.integers(2))
    level = uniform_filter1d(level, random.integers(2, hold))
    gain = (level / level.max() + 10 ** random.uniform(-1.5, -0.8)) ** -random.uniform(0.5, 1)
    return samples * np.interp(np.arange(len(samples)) / _GAIN_BLOCK - 0.5, range(len(gain)), gain)


def through_opus(samples: Array, bits_per_s: float) -> Array:
    """Encode `samples` as Opus and decode them again, without delay."""
    file, level = io.BytesIO(), float(np.interp(bits_per_s, _OPUS_BITS_PER_S, (1, 0)))
    scaled = 0.7 * samples / np.abs(samples).max()
    soundfile.write(file, scaled, RATE, "OPUS", format="OGG", compression_level=level)
    file.seek(0)
    return soundfile.read(file, dtype="float32")[0][: len(samples)]


def overdriven(random: Generator, samples: Array) -> Array:
    """Simulate a loudspeaker and an amplifier that clips, from slightly to a square wave."""
    fine = soxr.resample(samples / samples.std(), 1, _OVERSAMPLING, "LQ")
    bias = random.choice([0, random.uniform(0, 0.5)])  # uneven clipping adds even products
    clipped = soxr.resample(np.tanh(0.7 * 30 ** random.random() * fine + bias), _OVERSAMPLING, 1)
    edges_hz = random.uniform(20, 100), random.uniform(2500, 7500)
    return sosfilt(butter(2, edges_hz, "band", fs=RATE, output="sos"), clipped - np.tanh(bias))


def with_echoes(random: Generator, samples: Array) -> Array:
    """Add a few reflections from near and far walls."""
    result = samples.copy()
    for delay_s in 0.008 * 25 ** random.random(random.integers(1, 5)):
        delay = round(delay_s * RATE)
        result[delay:] += random.uniform(-0.5, 0.5) * np.exp(-4 * delay_s) * samples[:-delay]
    return result


def in_a_hall(random: Generator, samples: Array) -> Array:
    """Add 1 to 3 s of reverberation, often louder than the direct sound. Treble decays first."""
    decay_s = random.uniform(1, 3)
    time = np.arange(round(decay_s * RATE)) / RATE
    noise = random.standard_normal(len(time))
    bass = np.convolve(noise, np.hanning(9) / 4, "same")  # below about 2 kHz
    tail = bass * 10 ** (-3 * time / decay_s)
    tail += (noise - bass) * 10 ** (-3 * time / decay_s / random.uniform(0.4, 1))
    tail *= time > random.uniform(0, 0.03)
    response = tail / np.linalg.norm(tail) * 10 ** (random.uniform(-7, 8) / 20)
    response[0] = 1
    size = next_fast_len(len(samples) + len(time), real=True)
    return irfft(rfft(samples, size) * rfft(response, size), size)[: len(samples)]


def filtered(samples: Array, hz: Array, gain: Array, padding: int) -> Array:
    """Apply a zero-phase filter with a smooth `gain` at `hz`. `padding` is in samples."""
    size = next_fast_len(len(samples) + padding, real=True)
    response = np.interp(np.fft.rfftfreq(size, 1 / RATE), hz, gain).astype(np.float32)
    return irfft(rfft(samples, size) * response, size)[: len(samples)]
