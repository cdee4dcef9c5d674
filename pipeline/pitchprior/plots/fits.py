"""A plot of what calibration learnt for each pitch."""

from matplotlib.figure import Figure

from pitchprior.core.arrays import decibels
from pitchprior.core.instrument import Instrument
from pitchprior.core.notes import pitch_name
from pitchprior.core.spectral_terms import KEYS
from pitchprior.plots.style import COLOURS, GREY, panels
from pitchprior.spectral.bands import BAND_HZ
from pitchprior.spectral.instrument import spectral_instrument
from pitchprior.spectral.templates import ATTACK, kernel_spectra

_COLUMNS, _RANGE_DB, _SHOWN_HARMONICS = 4, 55, 14


def fits_figure(instrument: Instrument) -> Figure:
    """Plot the kernel's spectrum over the measured one, for each pitch that calibration heard."""
    spectral = spectral_instrument(instrument)
    rows = -(-len(spectral.heard) // _COLUMNS)
    figure, axes = panels(rows, _COLUMNS, 0.9 + 1.4 * rows, sharey=True)
    figure.set_figwidth(13)
    for each, pitch in zip(axes.flat, spectral.heard):
        kernel, row = instrument.kernels[pitch], pitch - KEYS[0]
        measured = spectral.templates.spectra[ATTACK, row]
        fitted = kernel_spectra([kernel])[ATTACK, 0]
        shown = _SHOWN_HARMONICS * spectral.templates.partial_hz[row, 0] > BAND_HZ
        levels = [decibels((x[shown] / x.max()) ** 2) for x in (measured, fitted)]
        each.fill_between(BAND_HZ[shown], -_RANGE_DB, levels[0], color=GREY, label="Measured")
        each.plot(BAND_HZ[shown], levels[1], color=COLOURS[0], linewidth=0.7, label="Kernel")
        each.set_ylim(-_RANGE_DB, 3)
        each.set_title(f"{pitch_name(pitch)} ({pitch})", loc="left", fontsize=10)
    for unused in axes.flat[len(spectral.heard) :]:
        unused.set_visible(False)
    figure.supxlabel("Frequency (Hz)")
    figure.supylabel("Level (dB)")
    figure.legend(*axes[0, 0].get_legend_handles_labels(), loc="outside upper right", ncols=2)
    return figure
