"""The mixture of random performances that the generic instrument is trained on."""

from collections.abc import Callable
from functools import partial

from pitchprior.calibration.music.compose import exercises, keyboard_music
from pitchprior.spectral.clip import Clip
from pitchprior.training.generic import textures
from pitchprior.training.generic.performers import struck, sustaining, vocal
from pitchprior.training.generic.performers.studio import SoundSources, Studio

# Each kind of performance, as many times as it occurs in 110.
_MIXTURE: list[Callable[[Studio], Clip]] = [
    *3 * [partial(struck.soundfont, programs=struck.PIANOS, compose=keyboard_music)],
    *18 * [struck.piano],
    *1 * [partial(struck.soundfont, programs=struck.PIANOS, compose=exercises)],
    *1 * [partial(struck.grand, compose=textures.broken_chords)],
    *1 * [partial(struck.soundfont, programs=struck.PIANOS, compose=textures.tune_over_chords)],
    *2 * [partial(struck.soundfont, programs=struck.OTHER_KEYBOARDS, compose=keyboard_music)],
    *1 * [partial(struck.upright, compose=keyboard_music)],
    *1 * [partial(struck.upright, compose=exercises)],
    *1 * [struck.soft_tune],
    *2 * [partial(struck.synthetic_keyboard, compose=keyboard_music)],
    *3 * [partial(struck.synthetic_keyboard, compose=exercises)],
    *2 * [struck.gated],
    *4 * [struck.tremolo],
    *7 * [struck.guitar_chords],
    *2 * [struck.guitar_solo],
    *2 * [struck.overdriven_guitar],
    *7 * [sustaining.ensemble],
    *5 * [sustaining.solo],
    *1 * [sustaining.double_stops],
    *1 * [sustaining.violinist],
    *5 * [vocal.song],
    *5 * [vocal.amateur],
    *3 * [vocal.real_songs],
    *7 * [sustaining.held_notes],
    *4 * [sustaining.organ],
    *5 * [sustaining.choir],
    *4 * [sustaining.oscillator],
    *2 * [sustaining.synthetic_bass],
    *4 * [sustaining.band],
    *3 * [vocal.talk],
    *2 * [vocal.no_music],
    *1 * [vocal.creak],
]


def performance(seed: int, sources: SoundSources, duration: float) -> Clip:
    """Render one labelled performance of `duration` seconds, at unit loudness.

    `seed` decides everything. Any 110 consecutive seeds give the whole mixture.
    """
    perform = _MIXTURE[7 * seed % len(_MIXTURE)]
    return perform(Studio(seed, sources, duration)).cut(0, duration).normalised()
