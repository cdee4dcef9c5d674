"""Performances by a solo singer, and speech and noise, which have no notes."""

from dataclasses import replace
from itertools import pairwise

import numpy as np

from pitchprior.calibration.music.augment import transposed
from pitchprior.calibration.music.compose import melody
from pitchprior.calibration.music.expression import Style
from pitchprior.calibration.music.harmony import playable
from pitchprior.calibration.music.line import Tone
from pitchprior.core.audio import RATE
from pitchprior.core.notes import Note
from pitchprior.spectral.clip import Clip, shifted
from pitchprior.training.generic import tones
from pitchprior.training.generic.performers.struck import guitar_chords, piano
from pitchprior.training.generic.performers.studio import Studio
from pitchprior.training.generic.speech import speech
from pitchprior.training.generic.syllables import sung_on_syllables

VOICE_RANGES = (range(38, 60), range(45, 68), range(54, 76), range(59, 84))  # bass to soprano


def song(studio: Studio) -> Clip:
    """Sing a melody, with consonants before some notes."""
    line = sung_melody(studio, *singer(studio), slow=0.3)
    return studio.record(tones.with_consonants(studio.random, line))


def amateur(studio: Studio) -> Clip:
    """Sing a melody on syllables as an amateur would, often into a phone."""
    random, (span, tone) = studio.random, singer(studio)
    notes, style = melody(random, span, studio.duration, 0.2), Style.random(random, "amateur")
    line = sung_on_syllables(random, notes, tone, style, studio.duration)
    return studio.record(line, 0.6, halls=0, phones=0.5)


def real_songs(studio: Studio) -> Clip:
    """Join recorded songs into a medley, all transposed toward one register."""
    random, medley = studio.random, Clip(np.zeros(0, np.float32), [])
    aim = random.uniform(50, 68)
    while medley.duration < studio.duration:
        clip = studio.sources.songs[random.integers(len(studio.sources.songs))]
        step = np.clip(aim - np.mean([note.pitch for note in clip.notes]), -4, 5)
        clip = transposed(clip, round(step) + random.uniform(0, 0.15) * np.sign(step))
        notes = medley.notes + shifted(clip.notes, medley.duration)
        medley = Clip(np.r_[medley.samples, clip.samples], notes)
    return studio.record(medley, 0.4, halls=0, phones=0)


def creak(studio: Studio) -> Clip:
    """Sing a melody whose lowest notes break into vocal fry, which has no pitch and no label."""
    tone = tones.vocal_tone(studio.random)
    notes = melody(studio.random, range(38, 58), studio.duration, 0.5)
    line = studio.line([note for note in notes if note.pitch > 44], tone, "sung")
    creaked = [replace(note, pitch=note.pitch - 7) for note in notes if note.pitch <= 44]
    fry = studio.line(creaked, tone, "spoken")
    return studio.record(Clip(line.samples + fry.samples, line.notes), 0.3)


def talk(studio: Studio) -> Clip:
    """Let five speakers talk in turn, usually with a passage of music in between."""
    random, seconds = studio.random, studio.duration / 5
    samples = np.concatenate([speech(random, seconds) for _ in range(5)])
    if random.random() < 0.3:
        return studio.record(Clip(samples, []), 0.5, halls=0.05)
    start = seconds * random.uniform(1, 3.5)
    music = [piano, guitar_chords, song][random.integers(3)](studio).cut(0, seconds)
    sound = music.samples / music.samples.std() * 10 ** random.uniform(-0.4, 0.4)
    samples[round(start * RATE) :][: len(sound)] = sound
    notes = shifted(playable(music.notes, seconds), start)
    return studio.record(Clip(samples, notes), 0.5, halls=0)


def no_music(studio: Studio) -> Clip:
    """Render babble, or the noise of a silent recording, which is normalised like any other."""
    random = studio.random
    if random.random() < 0.3:
        hiss = random.standard_normal(round(studio.duration * RATE))
        dull = np.convolve(hiss, 0.98 ** np.arange(3 ** random.integers(6)), "same")
        return studio.record(Clip(dull, []))
    edges = np.cumsum(random.uniform(0.09, 0.3, round(studio.duration / 0.2)))
    pitch = random.uniform(42, 60)
    syllables = [
        Note(start, end - random.choice([0, 0.04, 0.07]), round(random.normal(pitch, 2)))
        for start, end in pairwise(edges)
        if end < studio.duration and random.random() < 0.85
    ]
    line = studio.line(syllables, tones.vocal_tone(random), "spoken")
    return studio.record(Clip(tones.with_consonants(random, line).samples, []))


def singer(studio: Studio) -> tuple[range, Tone]:
    """Draw a recorded or a synthetic voice, and return its pitch range and tone."""
    random = studio.random
    if random.random() < 0.35:
        return range(35, 62), studio.recorded_tone("voice")
    return VOICE_RANGES[random.integers(len(VOICE_RANGES))], tones.vocal_tone(random)


def sung_melody(studio: Studio, span: range, tone: Tone, slow: float) -> Clip:
    """Render a dry melody. With probability `slow`, it has a wide vibrato or long scoops."""
    random, family, quickest_s = studio.random, "sung", 0.13
    if random.random() < slow:  # such notes need time to show their pitch
        family, quickest_s = random.choice(["operatic", "operatic", "crooning"]), 0.35
    return studio.line(melody(random, span, studio.duration, quickest_s), tone, family)
