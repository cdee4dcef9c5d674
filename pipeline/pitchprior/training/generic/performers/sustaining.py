"""Performances on instruments that sustain their notes, alone and in ensembles."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from pitchprior.calibration.music.augment import transposed
from pitchprior.calibration.music.compose import ensemble_music, melody
from pitchprior.calibration.music.expression import Style
from pitchprior.calibration.music.harmony import playable, released
from pitchprior.calibration.music.line import Tone, play_line, together
from pitchprior.core.notes import Note
from pitchprior.spectral.clip import Clip
from pitchprior.training.generic import soundfonts, sustained, textures, tones
from pitchprior.training.generic.percussion import with_drums
from pitchprior.training.generic.performers.studio import Studio
from pitchprior.training.generic.performers.vocal import VOICE_RANGES, singer, sung_melody

# Tuples of numbers are General MIDI programs, counted from 0. A repeat makes one more likely.
_REGISTERS = [
    (range(36, 63), (42, 43, 57, 58, 67, 70, 70)),
    (range(48, 71), (41, 42, 57, 60, 66, 66, 71)),
    (range(54, 78), (40, 41, 56, 65, 69, 71, 71, 52)),
    (range(60, 92), (40, 40, 40, 56, 64, 68, 73, 74, 48)),
]
_ORGANS = (19, 19, 19, 19, 16, 17, 18, 20)
_CHOIRS, _PADS = (52, 52, 53), (48, 48, 49, 50, 54, 89, 91)
_BAND = (  # for the bass, the chords and the tune
    (32, 33, 33, 34, 35, 38),
    (0, 4, 4, 5, 16, 25, 26, 27),
    (11, 26, 40, 56, 64, 65, 66, 71, 73, 80),
)
_BOWED_PROGRAMS, _VIOLIN_PROGRAM, _DOUBLE_BASS_PROGRAM = range(40, 50), 40, 43
_VIOLIN, _DOUBLE_BASS = range(55, 92), range(28, 62)  # pitches
_SAXOPHONES = ("baritone-saxophone", "baritone-saxophone", "soprano-saxophone", "soprano-saxophone")
# Recordings, with the pitches that they are played at. The low violins stand in for cellos.
_HELD = [
    *(("violins", _VIOLIN), ("violins", _VIOLIN), ("violins", range(38, 64))),
    *(("erhu", range(55, 88)), ("erhu", range(40, 66)), ("accordion", range(45, 84))),
]
_OFTEN_HALLS = 0.45  # the chance of a hall for soloists, organs and choirs


def ensemble(studio: Studio) -> Clip:
    """Play two to four bowed or wind instruments together, each in its own register."""
    random = studio.random
    registers = random.permutation(len(_REGISTERS))[: random.choice([2, 3, 4, 4, 4])]
    voices = ensemble_music(random, [_REGISTERS[i][0] for i in registers], studio.duration)
    parts = [studio.line(notes, *_player(studio, i)) for notes, i in zip(voices, registers)]
    return studio.record(together(random, parts))


def solo(studio: Studio) -> Clip:
    """Play a melody on one bowed or wind instrument."""
    register = int(studio.random.choice([0, 1, 2, 3, 3]))
    notes = melody(studio.random, _REGISTERS[register][0], studio.duration, 0.09)
    return studio.record(studio.line(notes, *_player(studio, register)), halls=_OFTEN_HALLS)


def double_stops(studio: Studio) -> Clip:
    """Play a violin melody with double and triple stops."""
    random = studio.random
    tone = tones.resonant_tone(random, "bowed")
    if random.random() < 0.6:
        tone = studio.soundfont_tone(_VIOLIN_PROGRAM, _VIOLIN)
    voices = textures.double_stops(random, melody(random, _VIOLIN, studio.duration), _VIOLIN[0])
    parts = [studio.line(notes, tone, "bowed") for notes in voices]
    samples = np.sum([part.samples for part in parts], axis=0)
    notes = playable([note for part in parts for note in part.notes], studio.duration)
    return studio.record(Clip(samples, notes), halls=_OFTEN_HALLS)


def violinist(studio: Studio) -> Clip:
    """Cut an excerpt of the real violin piece. Transposed down, it stands in for a slower viola."""
    clip = transposed(studio.sources.violin, int(studio.random.integers(-9, 4)))
    start = studio.random.uniform(0, clip.duration - studio.duration)
    return studio.record(clip.cut(start, start + studio.duration), 0.4, halls=0)


def held_notes(studio: Studio) -> Clip:
    """Play long notes with slow attacks."""
    random, (span, tone, family) = studio.random, _sustaining_instrument(studio)
    notes, style = sustained.long_notes(random, span, studio.duration), _slow_style(studio, family)
    play = sustained.with_bow_changes if family == "bowed" else play_line
    return studio.record(play(random, notes, tone, style, studio.duration), 0.7, halls=0.25)


def organ(studio: Studio) -> Clip:
    """Play a hymn on an organ. Only the pressed keys are labelled, whichever stops are drawn."""
    if studio.random.random() < 0.5:
        return _soundfont_hymn(studio, _ORGANS)
    tone = sustained.registration(studio.random)
    style = Style(0, 0.01, 0, 0, 0, 0, 0.01, studio.random.uniform(0.01, 0.05), 1)
    return _synthetic_hymn(studio, tone, style)


def choir(studio: Studio) -> Clip:
    """Perform a hymn with many on each part: a choir, a string orchestra or a synthesiser pad."""
    random = studio.random
    if random.random() < 0.5:
        return _soundfont_hymn(studio, _CHOIRS if random.random() < 0.55 else _PADS)
    family, tone = [
        *2 * [lambda: ("sung", tones.vocal_tone(random))],
        lambda: ("bowed", tones.resonant_tone(random, "bowed")),
        lambda: ("wind", tones.plain_tone(random, (4, 10, 30))),
    ][random.integers(4)]()
    style = replace(_slow_style(studio, family), vibrato=0, intonation=0.06, drift=0.03, scoops=0.1)
    return _synthetic_hymn(studio, sustained.section_of(random, tone), style)


def oscillator(studio: Studio) -> Clip:
    """Play a melody on a plain oscillator, phrased like a wind instrument or like a singer."""
    random = studio.random
    low = int(random.integers(21, 80))
    span, tone = range(low, low + 30), tones.plain_tone(random)
    if low < 36 or random.random() < 0.2:
        return studio.record(studio.line(melody(random, span, studio.duration, 0.2), tone, "wind"))
    return studio.record(sung_melody(studio, span, tone, slow=0.8))


def synthetic_bass(studio: Studio) -> Clip:
    """Play a bass whose periods exceed the frame step, so that a held note flickers."""
    random = studio.random
    notes = melody(random, range(21, 46), studio.duration, 0.25)
    line = studio.line(notes, tones.plain_tone(random, (10, 30, 200, 200)), "rigid")
    return studio.record(line, random.choice([0, 1]))


def band(studio: Studio) -> Clip:
    """Play a bass, chords, a tune and drums in strict time."""
    random, duration = studio.random, studio.duration
    beats = np.arange(0.2, duration, random.uniform(0.33, 0.8))
    parts = [
        soundfonts.sustained(notes, int(random.choice(programs)), studio.soundfont, duration)
        for notes, programs in zip(textures.band_parts(random, beats, duration), _BAND)
    ]
    clip = with_drums(random, together(random, parts), studio.drum_kit(), beats)
    return studio.record(clip, random.choice([0, 0.5]), halls=0.05)


def _hymn(studio: Studio) -> list[list[Note]]:
    """Compose three or four voices, which keep together better than an ensemble of soloists."""
    random = studio.random
    spans = VOICE_RANGES if random.random() < 0.8 else VOICE_RANGES[random.integers(2) :][:3]
    return ensemble_music(random, list(spans), studio.duration, random.uniform(0.005, 0.03))


def _synthetic_hymn(studio: Studio, tone: Tone, style: Style) -> Clip:
    parts = [play_line(studio.random, each, tone, style, studio.duration) for each in _hymn(studio)]
    return studio.record(together(studio.random, parts), halls=_OFTEN_HALLS)


def _soundfont_hymn(studio: Studio, programs: Sequence[int]) -> Clip:
    gap_s = studio.random.choice([0, 0.03, 0.08])
    notes = [note for voice in _hymn(studio) for note in voice]
    notes = [replace(n, end=max(n.end - gap_s, n.start + 0.08)) for n in notes]
    notes, program = playable(notes, studio.duration), int(studio.random.choice(programs))
    clip = soundfonts.sustained(notes, program, studio.soundfont, studio.duration)
    return studio.record(Clip(clip.samples, released(notes, studio.duration)), halls=0.25)


def _sustaining_instrument(studio: Studio) -> tuple[range, Tone, str]:
    """Draw an instrument or a voice, and return its pitch range, tone and family of styles."""
    random, kind = studio.random, studio.random.random()
    if kind < 0.45:
        name, span = _HELD[random.integers(len(_HELD))]
        return span, studio.recorded_tone(name), "bowed"
    if kind < 0.6:
        return _DOUBLE_BASS, studio.soundfont_tone(_DOUBLE_BASS_PROGRAM, _DOUBLE_BASS), "bowed"
    if kind < 0.7:
        return *singer(studio), "sung"
    tone, family = _player(studio, register := int(random.integers(len(_REGISTERS))))
    tone = sustained.section_of(random, tone) if random.random() < 0.4 else tone
    return _REGISTERS[register][0], tone, family


def _slow_style(studio: Studio, family: str) -> Style:
    """Draw a style with an attack of up to 0.4 s. The onset is labelled near the attack's start."""
    style = Style.random(studio.random, family)
    attack_s = 0.03 * 13 ** studio.random.random()
    return replace(style, attack_s=attack_s, heard_at=0.15, vibrato=0.6 * style.vibrato)


def _player(studio: Studio, register: int) -> tuple[Tone, str]:
    """Draw a recorded, soundfont or synthetic instrument, and return its tone and family."""
    random, (span, programs) = studio.random, _REGISTERS[register]
    program, source = int(random.choice(programs)), random.random()
    family = "bowed" if program in _BOWED_PROGRAMS else "wind"
    if source < 0.2:
        is_fiddle = family == "bowed" and register >= 2
        name = random.choice(["erhu", "violins"]) if is_fiddle else _SAXOPHONES[register]
        return studio.recorded_tone(name), family
    if source < 0.7:
        return studio.soundfont_tone(program, span), family
    return tones.resonant_tone(random, family), family
