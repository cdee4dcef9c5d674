"""Performances on struck and plucked instruments: keyboards and guitars."""

from collections.abc import Sequence
from dataclasses import replace

from pitchprior.calibration.music.compose import exercises, keyboard_music, melody
from pitchprior.calibration.music.harmony import released
from pitchprior.calibration.music.line import Sounds, recorded_tone
from pitchprior.calibration.music.sampler import Composer
from pitchprior.spectral.clip import Clip
from pitchprior.training.generic import devices, soundfonts, synthesiser, textures
from pitchprior.training.generic.guitar import guitar_music
from pitchprior.training.generic.performers.studio import PHONES, Studio
from pitchprior.training.generic.piano import piano_music

# General MIDI programs, counted from 0, with their lowest and highest pitch.
PIANOS = [(program, 22, 106) for program in (0, 0, 0, 1, 1, 2, 3)]
OTHER_KEYBOARDS = [
    *((4, 33, 96), (5, 33, 96), (6, 33, 89), (11, 53, 89), (12, 45, 96), (46, 28, 100)),
    *((21, 45, 88), (20, 36, 90), (32, 28, 60), (33, 28, 60)),
]
_GUITARS, _GUITAR_SPAN = (24, 25, 25, 25, 26, 27), range(40, 84)
_KEYBOARD, _RINGING_S = range(23, 108), 4.5


def soundfont(studio: Studio, programs: Sequence[tuple[int, int, int]], compose: Composer) -> Clip:
    """Play a whole piece through FluidSynth, on one of `programs`."""
    random, duration = studio.random, studio.duration
    program, low, high = programs[random.integers(len(programs))]
    notes = compose(random, low, high, duration)
    return studio.record(soundfonts.played(random, notes, program, studio.soundfont, duration))


def piano(studio: Studio) -> Clip:
    """Play a grand or an upright piano, with its pedal and dampers."""
    random = studio.random
    takes = _grand_sounds(studio) if random.random() < 0.75 else _upright_sounds(studio)
    clip = piano_music(random, _perhaps_with_aftersound(studio, takes, 0.75), studio.duration)
    return studio.record(soundfonts.with_mechanics(random, clip))


def grand(studio: Studio, compose: Composer) -> Clip:
    """Play the single notes of the soundfont's grand piano on a sampler."""
    sounds = synthesiser.with_aftersound(studio.random, _grand_sounds(studio))
    clip = studio.sampled(sounds, compose, studio.random.uniform(0.02, 0.1), room=0)
    return studio.record(soundfonts.with_mechanics(studio.random, clip), phones=2 * PHONES)


def upright(studio: Studio, compose: Composer) -> Clip:
    """Play the single notes of a real upright piano on a sampler."""
    sounds = _perhaps_with_aftersound(studio, _upright_sounds(studio))
    return studio.record(studio.sampled(sounds, compose), 0.7)


def soft_tune(studio: Studio) -> Clip:
    """Play a soft tune over loud chords, on a piano or a guitar."""
    sounds = [_upright_sounds(studio), _guitar_sounds(studio)][studio.random.choice([0, 0, 1])]
    return studio.sampled(sounds, textures.tune_over_chords)


def tremolo(studio: Studio) -> Clip:
    """Play quickly repeated notes on a piano, a synthesiser or a guitar."""
    random = studio.random
    sounds = [
        lambda: _upright_sounds(studio),
        lambda: soundfonts.sounds_of(int(random.integers(4)), studio.soundfont, range(28, 100)),
        *2 * [lambda: synthesiser.keyboard_sounds(random, 2)],
        lambda: _guitar_sounds(studio),
    ][random.integers(5)]()
    return studio.sampled(sounds, textures.tremolos, 0.0005 * 80 ** random.random())


def synthetic_keyboard(studio: Studio, compose: Composer) -> Clip:
    """Play a keyboard whose notes are made by additive synthesis."""
    sounds = synthesiser.keyboard_sounds(studio.random, 7 if compose is exercises else 3)
    return studio.sampled(sounds, compose, 0.0003 * 100 ** studio.random.random())


def gated(studio: Studio) -> Clip:
    """Play dry notes that stop with a click, which must not be taken for an onset."""
    random = studio.random
    is_keyboard = random.integers(2)
    sounds = synthesiser.keyboard_sounds(random, 3) if is_keyboard else _guitar_sounds(studio)
    return studio.sampled(sounds, keyboard_music, random.uniform(3e-4, 3e-3), room=0)


def guitar_chords(studio: Studio) -> Clip:
    """Play a guitar accompaniment."""
    random = studio.random
    if random.random() < 0.2:
        return soundfont(studio, [(program, 0, 0) for program in _GUITARS], guitar_music)
    clip = studio.sampled(_guitar_sounds(studio), guitar_music, random.uniform(0.008, 0.05))
    clip = Clip(clip.samples, released(clip.notes, studio.duration))
    return studio.record(synthesiser.on_a_body(random, clip), 0.7)


def guitar_solo(studio: Studio) -> Clip:
    """Play a monophonic line on a guitar."""
    tone = recorded_tone(studio.random, _guitar_sounds(studio), sustained=False)
    notes = melody(studio.random, _GUITAR_SPAN, studio.duration)
    notes = [replace(note, end=min(note.end, note.start + 1.5)) for note in notes]
    return studio.record(synthesiser.on_a_body(studio.random, studio.line(notes, tone, "plucked")))


def overdriven_guitar(studio: Studio) -> Clip:
    """Play guitar riffs through an amplifier that clips."""
    clip = studio.sampled(_guitar_sounds(studio), textures.riffs, 0.01, room=0)
    return studio.record(Clip(devices.overdriven(studio.random, clip.samples), clip.notes), 0.5)


def _upright_sounds(studio: Studio) -> Sounds:
    return studio.sources.single_notes["upright-piano"]


def _grand_sounds(studio: Studio) -> Sounds:
    program = int(studio.random.integers(2))
    return soundfonts.sounds_of(program, studio.soundfont, _KEYBOARD, _RINGING_S)


def _guitar_sounds(studio: Studio) -> Sounds:
    random = studio.random
    sounds = [
        lambda: studio.sources.single_notes["nylon-guitar"],
        lambda: synthesiser.string_sounds(random, 3),
        lambda: soundfonts.sounds_of(int(random.choice(_GUITARS)), studio.soundfont, _GUITAR_SPAN),
    ][random.integers(3)]()
    return _perhaps_with_aftersound(studio, sounds)


def _perhaps_with_aftersound(studio: Studio, sounds: Sounds, chance: float = 0.5) -> Sounds:
    random = studio.random
    return synthesiser.with_aftersound(random, sounds) if random.random() < chance else sounds
