"""Audio from General MIDI soundfonts, rendered by FluidSynth."""

from dataclasses import replace
from functools import cache
from pathlib import Path

import mido
import numpy as np
from numpy.random import Generator
from scipy.signal import butter, oaconvolve, sosfilt

from pitchprior.calibration.music.line import Sounds
from pitchprior.core.arrays import Array
from pitchprior.core.audio import RATE
from pitchprior.core.errors import PitchpriorError
from pitchprior.core.notes import Note
from pitchprior.io.midi_writer import write_midi
from pitchprior.spectral.clip import Clip
from pitchprior.training.generic.programs import INSTALL_HINT, audio_from

_DRUM_CHANNEL, _DRUM_KEYS = 9, range(35, 71)
_GAP_S = 1.5  # between two takes


def sustained(notes: list[Note], program: int, soundfont: Path, duration: float) -> Clip:
    """Render `duration` seconds of `notes` on a General MIDI `program`, with no added noises."""
    return Clip(_render(notes, program, soundfont, round(duration * RATE)), notes)


def played(
    random: Generator, notes: list[Note], program: int, soundfont: Path, duration: float
) -> Clip:
    """Render `duration` seconds of `notes` on a General MIDI `program`, with mechanical noises."""
    lag = random.uniform(-0.02, 0.09)  # dampers take time to fall
    late = [replace(note, end=note.end + lag) for note in notes]
    sound = _render(late, program, soundfont, round(duration * RATE))
    return with_mechanics(random, Clip(sound, notes))


@cache
def sounds_of(program: int, soundfont: Path, span: range, seconds: float = 2.5) -> Sounds:
    """Render every third pitch of `span` at two dynamics, from its onset and at unit power."""
    keys = [(pitch, velocity) for pitch in span[::3] for velocity in (60, 105)]
    slot_s = seconds + _GAP_S
    notes = [Note(i * slot_s, i * slot_s + seconds, *key) for i, key in enumerate(keys)]
    slots = _render(notes, program, soundfont, len(keys) * round(slot_s * RATE))
    sounds: dict[int, list[Array]] = {}
    for (pitch, _), slot in zip(keys, slots.reshape(len(keys), -1)):
        if power := slot[: RATE // 2].std():
            take = slot[np.argmax(np.abs(slot) > 0.3 * power) : round(seconds * RATE)]
            sounds.setdefault(pitch, []).append(take / power)
    return sounds


def with_mechanics(random: Generator, clip: Clip) -> Clip:
    """Add what soundfonts leave out: beating between strings, and the knock of the action."""
    samples, notes = clip.samples, clip.notes
    time = np.arange(len(samples)) / RATE
    delay = random.uniform(0.002, 0.008) * np.sin(2 * np.pi * time / random.uniform(20, 50))
    beating = samples + random.uniform(0, 0.7) * np.interp(time + delay, time, samples)
    strikes = np.zeros(len(samples))
    for note in notes:
        strikes[round(note.start * RATE)] += (note.velocity or 80) * random.uniform(0.5, 1)
        strikes[min(round(note.end * RATE), len(samples) - 1)] += random.uniform(0, 15)
    noise = random.standard_normal(RATE // 2)
    burst = noise * np.exp(-time[: RATE // 2] / random.uniform(0.02, 0.1))
    bandpass = butter(2, [40, random.uniform(200, 1200)], "band", fs=RATE, output="sos")
    knocks = oaconvolve(strikes, sosfilt(bandpass, burst))[: len(samples)]
    knocks *= beating.std() / knocks.std() * 10 ** (random.uniform(-32, -12) / 20)
    return Clip(beating + knocks, notes)


@cache
def drum_kit(program: int, soundfont: Path) -> dict[int, Array]:
    """Render one stroke on each drum and cymbal of a General MIDI kit, by note number."""
    notes = [Note(i * _GAP_S, i * _GAP_S + 0.2, key, 100) for i, key in enumerate(_DRUM_KEYS)]
    length = len(notes) * round(_GAP_S * RATE)
    strokes = _render(notes, program, soundfont, length, _DRUM_CHANNEL).reshape(len(notes), -1)
    return dict(zip(_DRUM_KEYS, strokes / np.abs(strokes).max()))


def _render(
    notes: list[Note], program: int, soundfont: Path, length: int, channel: int = 0
) -> Array:
    if not soundfont.exists():
        raise PitchpriorError(f"{soundfont}: this soundfont is missing. {INSTALL_HINT}")

    def writing(sound: Path) -> list[str | Path]:
        write_midi(score := sound.with_suffix(".mid"), notes, program)
        midi = mido.MidiFile(score)
        for message in midi.tracks[0]:
            if hasattr(message, "channel"):
                message.channel = channel
        midi.save(score)
        options = ["-niq", "-R", "0", "-C", "0", "-O", "float", "-r", "22050"]  # no effects
        options += ["-o", "synth.dynamic-sample-loading=1"]
        return ["fluidsynth", *options, "-F", sound, soundfont, score]

    return audio_from(writing).read(0, length)
