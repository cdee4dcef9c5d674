"""Plots of an isolated note, and of the kernels that were fitted to it."""

from collections.abc import Mapping

import numpy as np
from matplotlib.figure import Figure

from pitchprior.core.arrays import Array, decibels
from pitchprior.core.kernel import Kernel
from pitchprior.core.notes import pitch_name, pitch_to_hz
from pitchprior.learners.shared.fundamental import magnitude_spectrum
from pitchprior.plots.style import COLOURS, GREY, panels

_RANGE_DB = 80
_SHOWN_HARMONICS = 17


def note_figure(samples: Array, rate: int, pitch: int) -> Figure:
    """Plot an isolated note's waveform and spectrum."""
    figure, axes = panels(1, 2, 2.7)
    waveform, spectrum = axes[0]
    waveform.plot(np.arange(len(samples)) / rate, samples, color=COLOURS[0], linewidth=0.4)
    waveform.set(xlabel="Time (s)", ylabel="Amplitude", title=f"{pitch_name(pitch)}: waveform")
    spectrum.plot(*_spectrum(samples, rate, pitch), color=COLOURS[0], linewidth=0.6)
    spectrum.set(xlabel="Frequency (Hz)", ylabel="Level (dB)", ylim=(-_RANGE_DB, 3))
    spectrum.set_title("Spectrum")
    return figure


def kernels_figure(samples: Array, rate: int, pitch: int, kernels: Mapping[str, Kernel]) -> Figure:
    """Plot each kernel's spectral density over the note's spectrum. `kernels` is by learner."""
    figure, axes = panels(len(kernels), 1, 0.6 + 1.6 * len(kernels), sharex=True)
    hz, level = _spectrum(samples, rate, pitch)
    for each, (name, kernel) in zip(axes.flat, kernels.items()):
        density = decibels(kernel.density(hz))
        each.plot(hz, level, color=GREY, linewidth=0.6, label=f"{pitch_name(pitch)}, measured")
        each.plot(hz, density - density.max(), color=COLOURS[0], linewidth=1, label="Kernel")
        each.set(ylabel="Level (dB)", ylim=(-_RANGE_DB, 3), xlim=(0, hz[-1]))
        each.set_title(name, loc="left")
    axes[-1, 0].set_xlabel("Frequency (Hz)")
    figure.legend(*axes[0, 0].get_legend_handles_labels(), loc="outside lower center", ncols=2)
    return figure


def _spectrum(samples: Array, rate: int, pitch: int) -> tuple[Array, Array]:
    hz, magnitude = magnitude_spectrum(samples, rate)
    shown = hz < _SHOWN_HARMONICS * pitch_to_hz(pitch)
    return hz[shown], decibels((magnitude[shown] / magnitude.max()) ** 2)
