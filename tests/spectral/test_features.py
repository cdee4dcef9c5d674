"""One stored input of each network. A change to the features spoils every stored instrument.

Never write data/features*.json again. If this fails, undo the change, or make a new format version.
"""

import json
from functools import cache

import numpy as np
import pytest

from pitchprior import Instrument, Note
from pitchprior.core.network import Network
from pitchprior.core.synthesis import render
from pitchprior.spectral import onsets, sounding
from pitchprior.spectral.bands import spectrogram_of
from pitchprior.spectral.clip import Clip
from pitchprior.spectral.feature_maps import FeatureMaps
from pitchprior.spectral.instrument import spectral_instrument
from pitchprior.spectral.live import onsets as live_onsets
from pitchprior.spectral.live import sounding as live_sounding
from pitchprior.spectral.live.feature_maps import LiveFeatureMaps
from pitchprior.spectral.settings import NmfSettings
from support import RATE, ROOT

STORED = ROOT / "tests/data/features.json"
NOTES = [Note(0.3, 1.9, 48, 90), Note(0.6, 1.1, 65, 70), Note(1.0, 1.6, 64), Note(1.3, 2.0, 76, 60)]
ROW, ONSET = 64 - 21, 50  # the third note's key, and its frame
LIVE_SCREEN = Network((0.05 * np.sin(np.arange(122 * 16, dtype=np.float32)).reshape(122, 16),))


@cache
def features(coarse_updates=0):
    """Return each network's input, using a stored instrument that retraining cannot change."""
    instrument = spectral_instrument(Instrument.load(ROOT / "tests/data/instrument-v1.json"))
    time = np.arange(round(2.4 * RATE))
    hiss = 1e-3 * np.sin(0.37 * time**2 % 1000)  # or silent bands would be rounding errors
    samples = Clip(render(NOTES, 2.4, RATE) + hiss, []).normalised().samples
    nmf = NmfSettings(coarse_updates=coarse_updates)
    maps = FeatureMaps(spectrogram_of(samples), instrument.templates, settings=nmf)
    passed = onsets.ScreenedOnsets(maps, instrument.networks.screen)
    struck = np.array(
        sorted((n.pitch - 21, n.start / 0.02, 0.9, 2, 1, 0.3, 0) for n in NOTES), onsets.ONSET
    )
    inputs = sounding.SoundingInputs(maps, struck)
    held = inputs.places(range(maps.frames))
    live, rows = LiveFeatureMaps.of(samples, instrument.templates), np.array([ROW])
    soon, later = np.array([ONSET + 5]), np.array([ONSET + 20])
    candidates = live_onsets.Candidates(live, LIVE_SCREEN, soon)
    starts = np.array([note.start / 0.02 for note in NOTES])
    return {
        "screen": onsets.screen_features(maps, np.array([ONSET]), rows),
        "review": passed.features[(passed.rows == ROW) & (np.abs(passed.frames - ONSET) < 4)],
        "sounding": inputs.at(held.where((held.rows == ROW) & (held.frames == later))),
        "live screen": live_onsets.screen_features(live, soon, rows),
        "live review": candidates.features(np.flatnonzero(candidates.rows == ROW)[:1]),
        "live sounding": live_sounding.sounding_features(
            live, later, rows, starts[2:3], np.ones(1), starts + 3
        ),
    }


@pytest.mark.parametrize(
    "network", ["screen", "review", "sounding", "live screen", "live review", "live sounding"]
)
def test_a_networks_input_is_the_stored_one(network):
    (found,), stored = features()[network], json.loads(STORED.read_text())[network]
    np.testing.assert_allclose(found[: len(stored)], stored, atol=0.01)  # new inputs come last


@pytest.mark.parametrize("network", ["screen", "review", "sounding"])
@pytest.mark.parametrize(("version", "coarse_updates"), [(3, 4), (4, NmfSettings().coarse_updates)])
def test_the_inputs_of_later_versions_are_the_stored_ones(network, version, coarse_updates):
    (found,) = features(coarse_updates)[network]
    stored = json.loads((ROOT / f"tests/data/features-v{version}.json").read_text())[network]
    np.testing.assert_allclose(found[: len(stored)], stored, atol=0.01)
