"""Audio from General MIDI soundfonts, rendered by FluidSynth."""

import shutil
import subprocess
import tempfile
from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np
from scipy.signal import butter, oaconvolve, sosfilt

from pitchprior.calibration.music.line import Sounds
from pitchprior.core.arrays import Array
from pitchprior.core.audio import RATE
from pitchprior.core.errors import PitchpriorError
from pitchprior.core.notes import Note
from pitchprior.io.audio import open_audio
from pitchprior.io.midi_writer import write_midi
from pitchprior.spectral.clip import Clip

_PACKAGES = "fluidsynth fluid-soundfont-gm timgm6mb-soundfont musescore-general-soundfont-small"
_GAP_S = 1.5  # between two takes


def sustained(notes: list[Note], program: int, soundfont: Path, duration: float) -> Clip:
    """As `played`, on a program that has no hammers."""
    return Clip(_render(notes, program, soundfont, round(duration * RATE)), notes)


def played(
    random: np.random.Generator, notes: list[Note], program: int, soundfont: Path, duration: float
) -> Clip:
    """`duration` seconds of `notes` on a General MIDI `program`, with mechanical noises."""
    lag = random.uniform(-0.02, 0.09)  # dampers take time to fall
    late = [replace(note, end=note.end + lag) for note in notes]
    sound = _render(late, program, soundfont, round(duration * RATE))
    return with_mechanics(random, Clip(sound, notes))


@cache
def sounds_of(program: int, soundfont: Path, span: range, seconds: float = 2.5) -> Sounds:
    """Single notes at two dynamics, each from where it can first be heard, and at unit power."""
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


def with_mechanics(random: np.random.Generator, clip: Clip) -> Clip:
    """With what soundfonts leave out: strings that beat, and the knock of the action."""
    samples, notes = clip.samples, clip.notes
    time = np.arange(len(samples)) / RATE
    delay = random.uniform(0.002, 0.008) * np.sin(2 * np.pi * time / random.uniform(20, 50))
    beating = samples + random.uniform(0, 0.7) * np.interp(time + delay, time, samples)
    strikes = np.zeros(len(samples))
    for note in notes:
        strikes[round(note.start * RATE)] += (note.velocity or 80) * random.uniform(0.5, 1)
        strikes[min(round(note.end * RATE), len(samples) - 1)] += random.uniform(0, 15)
    burst = random.standard_normal(RATE // 2) * np.exp(
        -time[: RATE // 2] / random.uniform(0.02, 0.1)
    )
    knock = sosfilt(
        butter(2, [40, random.uniform(200, 1200)], "band", fs=RATE, output="sos"), burst
    )
    knocks = oaconvolve(strikes, knock)[: len(samples)]
    knocks *= beating.std() / knocks.std() * 10 ** (random.uniform(-32, -12) / 20)
    return Clip(beating + knocks, notes)


def _render(notes: list[Note], program: int, soundfont: Path, length: int) -> Array:
    if not shutil.which("fluidsynth") or not soundfont.exists():
        raise PitchpriorError(f"{soundfont}: it or FluidSynth is missing. Install {_PACKAGES}.")
    with tempfile.TemporaryDirectory() as folder:
        score, sound = Path(folder, "score.mid"), Path(folder, "sound.wav")
        write_midi(score, notes, program)
        options = ["-niq", "-R", "0", "-C", "0", "-O", "float", "-r", "22050"]  # no effects
        options += ["-o", "synth.dynamic-sample-loading=1"]
        subprocess.run(
            ["fluidsynth", *options, "-F", sound, soundfont, score], check=True, capture_output=True
        )
        return open_audio(sound).read(0, length)
