"""Converts between a stored `Instrument` and the form that the spectral engine computes with."""

from dataclasses import dataclass, replace
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

import numpy as np

from pitchprior.core.arrays import Array
from pitchprior.core.instrument import Instrument
from pitchprior.core.kernel import Kernel
from pitchprior.core.network import Network
from pitchprior.core.notes import pitch_to_hz
from pitchprior.core.spectral_terms import KEYS, SpectralTerms
from pitchprior.core.weights import in_use
from pitchprior.spectral.series import PartialSeries
from pitchprior.spectral.settings import SpectralSettings
from pitchprior.spectral.templates import Templates, kernel_spectra, unit_sum

GENERIC_FILE = Path(__file__).parents[1] / "instruments/generic.json"
_SEARCH_CENTS = 150
_read = lru_cache(maxsize=4)(Instrument.load)


class NoteNetworks(NamedTuple):
    """The networks that turn feature maps into notes."""

    screen: Network  # screening network: the log odds of an onset, and its shift in frames
    review: Network  # onset network: the log odds of an onset and of one on time, and its shift
    sounding: Network  # frame network: the log odds that the key is sounding, and that it stops
    line: Network  # the log odds that the music around an onset is monophonic
    velocity: Network  # the field "velocity" of `onsets.ONSET`


class LiveNetworks(NamedTuple):
    """The live mode's causal networks, which `live.onsets` and `live.sounding` describe."""

    screen: Network
    review: Network
    sounding: Network


@dataclass(frozen=True, eq=False)
class SpectralInstrument:
    """The templates and networks of an instrument, with the engine's settings."""

    templates: Templates
    networks: NoteNetworks
    heard: list[int]  # the pitches in the calibration data; empty for the generic instrument
    reported: list[int]  # the pitches that a transcription may contain
    settings: SpectralSettings
    live: LiveNetworks | None = None  # None stands for the generic instrument's
    share: float = 1.0  # the blend, from the generic instrument (0) to the calibrated one (1)


def generic_instrument() -> Instrument:
    """Return the packaged generic instrument, which needs no calibration."""
    return _read(in_use(GENERIC_FILE))


def spectral_instrument(
    instrument: Instrument | None, settings: SpectralSettings = SpectralSettings()
) -> SpectralInstrument:
    """Build the templates and networks of `instrument`, or of the generic instrument for None.

    A template is its kernel's spectrum times the stored residual. An instrument that holds only
    kernels, as TM, ML and FL give, borrows the generic networks and the other keys' templates.
    """
    instrument = instrument or generic_instrument()
    terms = instrument.spectral
    if terms is None:
        return _from_kernels(instrument, settings)
    spectra = _kernel_spectra([instrument.kernels[pitch] for pitch in KEYS], settings)
    if settings.templates == "learnt":
        spectra = unit_sum(spectra * 10 ** (terms.residual_db / 20))
    templates = Templates(PartialSeries(terms.cents, terms.inharmonicity).frequencies(), spectra)
    stored = {name: Network(layers) for name, layers in terms.layers.items()}
    if len(stored) < len(NoteNetworks._fields):  # from format version 1 or 2
        stored = spectral_instrument(None).networks._asdict() | stored
        trained_on = replace(settings.factorisation, coarse_updates=0)
        settings = replace(settings, factorisation=trained_on)
    own = NoteNetworks(**stored)
    live = LiveNetworks(*map(Network, terms.live_layers)) if terms.live_layers else None
    if settings.decision != "own":
        own, live = spectral_instrument(None).networks, None
    return SpectralInstrument(
        templates, own, terms.heard, KEYS.tolist(), settings, live, terms.share
    )


def is_mostly_calibrated(share: float) -> bool:
    """Return whether a blend's `share` is nearer to its calibration than to the generic one."""
    return share > 0.5


def live_networks(instrument: SpectralInstrument) -> LiveNetworks:
    """Return the instrument's own live networks, or else the generic ones."""
    live = instrument.live or spectral_instrument(None).live
    assert live, "the generic instrument has no live networks"
    return live


def spectral_terms(
    instrument: Instrument,
    series: PartialSeries,
    spectra: Array,
    networks: NoteNetworks,
    live: LiveNetworks | None,
    heard: list[int],
) -> SpectralTerms:
    """Return the terms to store with the kernels, from which `spectral_instrument` is rebuilt.

    Args:
        instrument: with a kernel for each of the 88 keys.
        series: the tuning and inharmonicity of each key.
        spectra: the templates, [STATES, keys, BANDS]. They are stored as a ratio to the kernels'
            spectra.
        networks: the offline networks.
        live: the live networks, or None to use the generic ones.
        heard: the pitches in the calibration data.
    """
    residual = 20 * np.log10(spectra / kernel_spectra([instrument.kernels[p] for p in KEYS]))
    layers = {name: network.layers for name, network in networks._asdict().items()}
    live_layers = tuple(network.layers for network in live or ())
    return SpectralTerms(heard, series.cents, series.inharmonicity, residual, layers, live_layers)


def _from_kernels(instrument: Instrument, settings: SpectralSettings) -> SpectralInstrument:
    """Build templates from a few kernels, and borrow the rest from the generic instrument."""
    generic = spectral_instrument(None)
    pitches = [pitch for pitch in instrument.pitches if pitch in KEYS]
    ratios = [_first_partial_ratio(instrument.kernels[pitch], pitch) for pitch in pitches]
    # Transpose the borrowed templates to the kernels' tuning. On an instrument a semitone off A440,
    # a borrowed key would otherwise duplicate its learnt neighbour.
    semitones = round(12 * np.log2(np.median(ratios or [1])))
    borrowed = np.clip(np.arange(len(KEYS)) + semitones, 0, len(KEYS) - 1)
    spectra = generic.templates.spectra[:, borrowed]
    partial_hz = generic.templates.partial_hz[borrowed]
    for pitch, ratio in zip(pitches, ratios):
        row = pitch - KEYS[0]
        spectra[:, row] = _kernel_spectra([instrument.kernels[pitch]], settings)[:, 0]
        partial_hz[row] = ratio * generic.templates.partial_hz[row]
    return SpectralInstrument(
        Templates(partial_hz, spectra), generic.networks, pitches, pitches, settings
    )


def _first_partial_ratio(kernel: Kernel, pitch: int) -> float:
    """Return the kernel's fundamental over the frequency of `pitch`, or 1 if no partial is near."""
    ratios = kernel.frequencies / pitch_to_hz(pitch)
    first = np.abs(1200 * np.log2(ratios)) < _SEARCH_CENTS
    return float(ratios[first][kernel.variances[first].argmax()]) if first.any() else 1.0


def _kernel_spectra(kernels: list[Kernel], settings: SpectralSettings) -> Array:
    if settings.templates == "one_decay":
        kernels = [replace(k, decays=np.full_like(k.decays, k.decays.min())) for k in kernels]
    return kernel_spectra(kernels)
