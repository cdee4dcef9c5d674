"""Music on a user's own single notes, played in the ways that such an instrument is played."""

import numpy as np

from pitchprior.calibration.music.compose import ensemble_music, exercises, keyboard_music, melody
from pitchprior.calibration.music.expression import Style
from pitchprior.calibration.music.line import Sounds, play_line, recorded_tone, together
from pitchprior.calibration.music.room import in_a_room
from pitchprior.calibration.music.sampler import sampled_music
from pitchprior.calibration.single_notes import is_sustained
from pitchprior.spectral.clip import Clip

_FAMILIES = ("wind", "bowed", "sung", "operatic")


def music_from_single_notes(seed: int, sounds: Sounds, duration: float) -> Clip:
    """Return `duration` seconds of random music played on `sounds`, at unit loudness.

    Notes that decay are played as on a keyboard, and held ones mostly as expressive lines.
    """
    random = np.random.default_rng(seed)
    held = [is_sustained(take) for takes in sounds.values() for take in takes]
    if np.mean(held) <= 0.5 or seed % 4 == 3:
        compose = exercises if seed % 5 == 4 else keyboard_music
        return sampled_music(random, sounds, duration, compose)
    span, tone = range(min(sounds) - 2, max(sounds) + 3), recorded_tone(random, sounds, True)
    family = _FAMILIES[random.integers(len(_FAMILIES))]
    if seed % 4 == 2:
        parts = ensemble_music(random, [span] * random.integers(2, 4), duration)
    else:
        parts = [melody(random, span, duration, 0.35 if family == "operatic" else 0.13)]
    lines = [
        play_line(random, part, tone, Style.random(random, family), duration) for part in parts
    ]
    clip = together(random, lines)
    return Clip(in_a_room(random, clip.samples, random.choice([0, 0.5])), clip.notes).normalised()
