"""Calibration from end to end: from labelled clips to an `Instrument`.

Calibration fits each key's partial frequencies and then its templates, from which the kernels are
read. It then fine-tunes the generic networks on augmented clips. A quicker trial run, with some of
the data held out, decides how far the result moves from the generic instrument.
"""

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from pitchprior.calibration.fine_tuning import plan_fine_tuning, tuned_live, tuned_offline
from pitchprior.calibration.material import Material
from pitchprior.calibration.settings import CalibrationSettings
from pitchprior.calibration.template_fit import kernels_of
from pitchprior.calibration.timbre import FittedTimbre, fit_timbre
from pitchprior.calibration.validation import choose_share, split
from pitchprior.core.instrument import Instrument
from pitchprior.core.kernel import Kernel
from pitchprior.core.network import Network
from pitchprior.core.threads import side_by_side
from pitchprior.spectral.instrument import (
    LiveNetworks,
    NoteNetworks,
    live_networks,
    spectral_instrument,
    spectral_terms,
)

# With 16 keys or fewer, an isolated kernel has 30 partials. That falls to 12 with 32 keys, since
# the waveform engine uses only 12 on a whole keyboard.
_ISOLATED_PARTIALS = (16, 32), (30, 12)
_TRIAL_EVERY = 5  # the trial uses a fifth of the clips and of the training steps


def learn(material: Material, settings: CalibrationSettings = CalibrationSettings()) -> Instrument:
    """Learn an instrument of 88 keys from the calibration data that `material.collect` returns.

    Keys without data are filled in from their neighbours. The result is deterministic, but training
    magnifies rounding, so another processor gives slightly different networks.

    `about["validation"]` holds the held-out scores of the trial, if there was one.
    """
    timbre = fit_timbre(material, settings)
    plan = plan_fine_tuning(timbre, settings)
    # The two halves take about as long.
    first, second = side_by_side(
        lambda: (tuned_offline(plan), _isolated_kernels(timbre, material.tuning_cents)),
        lambda: (tuned_live(plan), _trial(material, timbre.max_share, settings)),
    )
    (networks, isolated), (live, (share, validation)) = first, second
    about = {
        "tuning_cents": round(material.tuning_cents, 1),
        "notes_heard": {str(pitch): count for pitch, count in sorted(timbre.counts.items())},
        "doubtful": len(material.doubtful),
    } | ({"validation": validation} if validation else {})
    return replace(
        _instrument(timbre, networks, live, share),
        about=about,
        isolated_kernels=isolated,
        reference_pitch=material.reference_pitch,
    )


def _isolated_kernels(timbre: FittedTimbre, tuning_cents: float) -> dict[int, Kernel]:
    loudest = {pitch: max(notes, key=lambda n: n.peak) for pitch, notes in timbre.takes.items()}
    partials = int(np.interp(len(loudest), *_ISOLATED_PARTIALS))
    return {
        pitch: note.kernel(pitch + tuning_cents / 100, partials) for pitch, note in loudest.items()
    }


def _trial(
    material: Material, max_share: float, settings: CalibrationSettings
) -> tuple[float, dict[str, Any] | None]:
    """Calibrate again with some data held out, and return the result of `choose_share`.

    The trial is a separate run, because holding data out would weaken the real calibration.
    """
    training, held_out = split(material)
    if held_out is None:
        return max_share, None
    timbre = fit_timbre(training, settings)
    networks = tuned_offline(plan_fine_tuning(timbre, settings, _TRIAL_EVERY))
    trial = partial(_instrument, timbre, networks, None)
    return choose_share(trial, max_share, held_out, material.tuning_cents)


def _instrument(
    timbre: FittedTimbre, networks: NoteNetworks, live: LiveNetworks | None, share: float
) -> Instrument:
    """Blend the calibration with the generic instrument, which has the weight 1 - `share`.

    The networks move only by the cube of `share`, since they overfit sooner than the templates.
    """
    generic, moved = spectral_instrument(None), partial(Network.toward, share=share**3)
    networks = NoteNetworks(*map(moved, generic.networks, networks))
    live = live and LiveNetworks(*map(moved, live_networks(generic), live))
    instrument, heard = Instrument(kernels_of(timbre.templates)), sorted(timbre.counts)
    terms = spectral_terms(instrument, timbre.series, timbre.spectra(share), networks, live, heard)
    return replace(instrument, spectral=replace(terms, share=round(share, 3)))
