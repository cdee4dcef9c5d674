"""An ablation of the spectral engine's rules: the validation scores with each rule switched off.

The switches are patches, so that the engine needs no options for them.
"""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any
from unittest.mock import patch

import numpy as np
from numpy.random import Generator

from pitchprior.calibration.music.compose import melody
from pitchprior.calibration.music.expression import Style
from pitchprior.calibration.music.line import play_line, together
from pitchprior.calibration.music.sampler import sampled_music
from pitchprior.core.audio import RATE
from pitchprior.core.console import progress
from pitchprior.experiment.data.listing import RemoteFile
from pitchprior.io.audio import open_audio
from pitchprior.spectral.clip import Clip
from pitchprior.training.generic import sustained, synthesiser, textures, tones
from pitchprior.training.validation import Recordings, validation_scores, validation_sets

_DURATION_S, _SEEDS = 15, range(10_000, 10_004)  # no training performance has these seeds


def _unchanged(first: Any, *_: Any) -> Any:
    return first


# For each rule: a name within `pitchprior.spectral`, and the value that switches the rule off.
SWITCHES: dict[str, tuple[str, Any]] = {
    "onset candidates from the spectral flux": ("feature_maps._SPLASH", np.inf),
    "onset candidates from the salience": ("feature_maps._SALIENT", np.inf),
    "dropping an onset just after a stronger one": ("onsets.SHORTEST_REPEAT", 1e-3),
    "merging onsets a semitone apart in a melody": ("decode.with_twins_joined", _unchanged),
    "the second-pass classifier": ("decode.looked_at_again", _unchanged),
    "keeping double stops": ("single_line._DOUBLE_STOP", np.inf),
    "closing short gaps in a melody": ("single_line._bridged", _unchanged),
    "naming a note by its settled pitch": ("single_line._renamed", _unchanged),
    "assuming that singers are flat": ("single_line._PRIOR_SEMITONES", 0),
}


def rule_scores(fetch: Callable[[RemoteFile], Path]) -> dict[str, dict[str, dict[str, float]]]:
    """Return the `validation_scores` with "all" the rules, and without each of SWITCHES."""
    sets = validation_sets(fetch) | composed_sets()
    scores = {"all": validation_scores(sets)}
    for rule, (name, stand_in) in progress(SWITCHES.items(), "rules", len(SWITCHES)):
        with patch(f"pitchprior.spectral.{name}", stand_in):
            scores[rule] = validation_scores(sets)
    return scores


def composed_sets() -> dict[str, Recordings]:
    """Synthesise the cases that some rules exist for, but that no validation recording holds."""
    kinds = {
        "tremolos": _tremolo,
        "low sines": _low_sines,
        "long notes": _held,
        "double stops": _double_stops,
    }
    return {
        name: [
            (open_audio(clip.samples, RATE), [note for note in clip.notes if note.start >= 0])
            for clip in (kind(np.random.default_rng(seed)) for seed in _SEEDS)
        ]
        for name, kind in kinds.items()
    }


def _tremolo(random: Generator) -> Clip:
    sounds = synthesiser.keyboard_sounds(random, 2)
    return sampled_music(random, sounds, _DURATION_S, textures.tremolos)


def _low_sines(random: Generator) -> Clip:
    notes, style = melody(random, range(26, 42), _DURATION_S, 0.4), Style.random(random, "rigid")
    return play_line(random, notes, tones.plain_tone(random, [1]), style, _DURATION_S)


def _held(random: Generator) -> Clip:
    notes = sustained.long_notes(random, range(45, 84), 2 * _DURATION_S)
    section = sustained.section_of(random, tones.resonant_tone(random, "bowed"))
    style = Style.random(random, "bowed")
    return sustained.with_bow_changes(random, notes, section, style, 2 * _DURATION_S)


def _double_stops(random: Generator) -> Clip:
    """Render a bowed line in which one note in eight has a fifth below it."""
    line = melody(random, range(62, 88), _DURATION_S, 0.2)
    tone = tones.resonant_tone(random, "bowed")
    voices = line, [replace(note, pitch=note.pitch - 7) for note in line[::8]]
    style = Style.random(random, "bowed")
    return together(random, [play_line(random, each, tone, style, _DURATION_S) for each in voices])
