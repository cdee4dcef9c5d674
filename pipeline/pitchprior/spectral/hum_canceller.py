"""Subtracts a hum that `hum.find_hum` has found, as a sum of sinusoids that tracks the mains.

A notch filter would also remove a note's partial that lies on a harmonic, and would ring. This
canceller never removes much more than the hum. It predicts from past samples, so it adds no delay.
"""

from math import isqrt

import numpy as np

from pitchprior.core.arrays import Array
from pitchprior.core.stft import hann
from pitchprior.spectral.hum import Hum

_STEP_S = 0.1  # between measurements; each measurement spans the last two steps
_AMPLITUDE_GAIN, _PHASE_GAIN, _FREQUENCY_GAIN = 0.17, 0.7, 0.22  # of an error, corrected per step
_HEADROOM = 1.7  # times a harmonic's steady amplitude: the most that is subtracted
_ROUGHNESS = 0.1  # of a harmonic's amplitude: the least error that a measurement is taken to have
_PHASE_WANDER = 0.01  # radians of the fundamental, per step
_LOST_HZ = 0.05  # a new detection this far from the tracked frequency resets it


class HumCanceller:
    """A streaming hum filter at `rate` in Hz. Its output does not depend on the block sizes."""

    def __init__(self, hum: Hum, rate: float) -> None:
        self._rate, self._step = rate, round(_STEP_S * rate)
        self._window = hann(2 * self._step) * 2 / self._step
        self._ramp = np.linspace(0, 1, self._step)
        self._past = np.zeros(2 * self._step)
        self._predicted = np.zeros(self._step)
        self._count = 0  # samples
        self.hz, self._steady = hum.hz, hum.amplitudes
        # Each harmonic's complex amplitude, at the start of the step that is being filled.
        self._phasors = np.zeros(len(hum.amplitudes), complex)

    def update(self, hum: Hum) -> None:
        """Adopt a newer detection of the hum. Harmonics that it misses keep their amplitudes."""
        self._steady = np.where(hum.amplitudes > 0, hum.amplitudes, self._steady)
        if abs(hum.hz - self.hz) > _LOST_HZ:
            self.hz = hum.hz

    def __call__(self, samples: Array) -> Array:
        """Return the next `samples` without the hum."""
        cleaned, done = np.empty_like(samples), 0
        while done < len(samples):
            filled = self._count % self._step
            taken = samples[done : done + self._step - filled]
            self._past[self._step + filled :][: len(taken)] = taken
            cleaned[done:][: len(taken)] = taken - self._predicted[filled:][: len(taken)]
            done, self._count = done + len(taken), self._count + len(taken)
            if self._count % self._step == 0:
                if self._count > self._step:
                    self._follow()
                self._past[: self._step] = self._past[self._step :]
        return cleaned

    def warm_up(self, opening: Array) -> None:
        """Lock on by running backwards over a recording's `opening`, to cancel from sample 0."""
        opening = opening[: len(opening) // self._step * self._step]
        self(opening[::-1])
        # The last sample processed is the first to come, and time runs the other way from here.
        self._phasors = (self._phasors * self._rotation(-1)).conj()
        self._past[: self._step] = self._synthesise(self._phasors * self._rotation(-self._step))
        self._predicted = self._synthesise(self._phasors)

    def _follow(self) -> None:
        """Measure the two steps that have ended, and predict the next."""
        before = self._synthesise(self._phasors * self._rotation(self._step))
        coarse, fine = self._oscillators(2 * self._step)
        rows = np.zeros((len(coarse), len(fine)))
        rows.flat[: len(self._past)] = (self._past - self._past.mean()) * self._window
        measured = ((rows @ fine) * coarse).sum(axis=0).conj() * self._rotation(self._step)

        # A phase-locked loop. All harmonics share one phase, and those free of music weigh most.
        numbers, steady = np.arange(1, len(measured) + 1), self._steady + 1e-30
        variances = np.abs(measured - self._phasors) ** 2 + (_ROUGHNESS * steady) ** 2
        weights = (self._steady > 0) / variances
        lead = (weights * numbers) @ (measured * self._phasors.conj()).imag
        lead /= weights @ np.abs(numbers * self._phasors) ** 2 + _PHASE_WANDER**-2
        self.hz += _FREQUENCY_GAIN * float(lead) / (2 * np.pi * _STEP_S)
        phasors = self._phasors * np.exp(1j * _PHASE_GAIN * lead * numbers)

        error = measured - phasors  # an error far above the hum's size is music, and counts little
        phasors += _AMPLITUDE_GAIN * error / (1 + np.abs(error / (_HEADROOM * steady)) ** 2)
        phasors /= np.maximum(np.abs(phasors) / (_HEADROOM * steady), 1)
        self._phasors = phasors * self._rotation(self._step)
        after = self._synthesise(self._phasors)
        self._predicted = before + self._ramp * (after - before)  # a cross-fade avoids a click

    def _rotation(self, samples: Array | int) -> Array:
        """Return each harmonic's complex phase advance over `samples`, [..., harmonics]."""
        numbers = np.arange(1, len(self._phasors) + 1)
        return np.exp(2j * np.pi * self.hz / self._rate * np.multiply.outer(samples, numbers))

    def _oscillators(self, size: int) -> tuple[Array, Array]:
        """Return the rotations of `size` samples as a coarse and a fine factor, to save time."""
        width = isqrt(size) + 1
        return self._rotation(np.arange(0, size, width)), self._rotation(np.arange(width))

    def _synthesise(self, phasors: Array) -> Array:
        """Return one step of the hum whose harmonics start with these `phasors`."""
        coarse, fine = self._oscillators(self._step)
        return ((coarse * phasors) @ fine.T).real.ravel()[: self._step]
