"""The engine with parts taken away. Each variant is a model that is used without adaptation."""

from dataclasses import replace

import numpy as np

from pitchprior.core.instrument import Instrument
from pitchprior.core.kernel import Kernel
from pitchprior.core.spectral_terms import KEYS
from pitchprior.spectral.model import Model, model_of
from pitchprior.spectral.network import Network
from pitchprior.spectral.templates import kernel_spectra

LABELS = {
    "kernels": "Kernels with one decay rate, and the generic decision",
    "decays": "+ a decay per partial",
    "residual": "+ the learnt residual: attack and room",
    "decision": "+ the decision fitted to the instrument",
    "duration": "+ the prior over a note's duration",
    "calibrated": "+ adaptation to the piece: the default",
}


def variants(instrument: Instrument) -> dict[str, Model]:
    """Every entry of LABELS but the last."""
    full = model_of(instrument)
    own, generic = (_ending_at_first_doubt(model) for model in (full, model_of(None)))
    borrowed = replace(full, decision=generic.decision)

    def from_kernels(kernels: list[Kernel]) -> Model:
        return replace(borrowed, templates=replace(full.templates, spectra=kernel_spectra(kernels)))

    kernels = [instrument.kernels[pitch] for pitch in KEYS]
    even = [replace(k, decays=np.full_like(k.decays, k.decays.min())) for k in kernels]
    models = (from_kernels(even), from_kernels(kernels), borrowed, own, full)
    return dict(zip(LABELS, models))


def _ending_at_first_doubt(model: Model) -> Model:
    """A note is made to stop wherever it is judged silent, so no duration is preferred."""
    *hidden, last = model.decision.sounding.layers
    sounding = Network((*hidden, last[:, :1] * np.array([1, -20], np.float32)))
    return replace(model, decision=replace(model.decision, sounding=sounding))
