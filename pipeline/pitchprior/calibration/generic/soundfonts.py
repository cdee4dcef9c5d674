"""Labelled audio from General MIDI soundfonts, rendered by FluidSynth."""

import shutil
import subprocess
import tempfile
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
from scipy.signal import butter, oaconvolve, sosfilt

from pitchprior.calibration.compose import ensemble_music, keyboard_music, playable
from pitchprior.calibration.room import in_a_room
from pitchprior.core.arrays import Array
from pitchprior.core.audio import RATE
from pitchprior.core.errors import PitchpriorError
from pitchprior.core.notes import Note
from pitchprior.io.audio import open_audio
from pitchprior.io.midi import write_midi
from pitchprior.spectral.clip import Clip

# General MIDI programs, counted from 0, with their lowest and highest pitch.
_PIANOS = [(program, 24, 104) for program in (0, 0, 0, 1, 1, 2, 3)]
_OTHER_KEYBOARDS = [
    *((4, 33, 96), (5, 33, 96), (6, 33, 89), (11, 53, 89), (12, 45, 96), (46, 28, 100)),
    *((24, 40, 84), (25, 40, 84), (26, 40, 84), (27, 40, 86), (21, 45, 88), (20, 36, 90)),
]
_VOICES = [
    (range(36, 63), (42, 43, 57, 58, 67, 70, 70, 32)),
    (range(48, 71), (41, 42, 57, 60, 66, 66, 71)),
    (range(54, 78), (40, 41, 56, 65, 69, 71, 71, 52)),
    (range(60, 92), (40, 40, 56, 64, 68, 73, 74, 48)),
]
_PACKAGES = "fluidsynth fluid-soundfont-gm timgm6mb-soundfont musescore-general-soundfont-small"


def performance(seed: int, soundfonts: Sequence[Path], duration: float) -> Clip:
    """Random music on a random instrument: half are pianos, and a quarter are ensembles."""
    random = np.random.default_rng(seed)
    soundfont = soundfonts[seed % len(soundfonts)]
    if seed % 4 == 3:
        voices = ensemble_music(random, [span for span, _ in _VOICES], duration)
        parts = [
            (voice, int(random.choice(programs))) for voice, (_, programs) in zip(voices, _VOICES)
        ]
    else:
        choices = _OTHER_KEYBOARDS if seed % 4 == 2 else _PIANOS
        program, low, high = choices[random.integers(len(choices))]
        parts = [(keyboard_music(random, low, high, duration), program)]
    samples = np.zeros(round(duration * RATE))
    for notes, program in parts:
        lag = random.uniform(-0.02, 0.09 if len(parts) == 1 else 0.02)  # dampers take time to fall
        sound = _render(
            [replace(n, end=n.end + lag) for n in notes], program, soundfont, len(samples)
        )
        sound = _wavering(random, sound) if len(parts) > 1 else _mechanical(random, sound, notes)
        samples += sound / (sound.std() + 1e-9) * random.uniform(0.5, 1)
    notes = playable([note for part, _ in parts for note in part], duration)
    return Clip(in_a_room(random, samples), notes).normalised()


def _mechanical(random: np.random.Generator, samples: Array, notes: list[Note]) -> Array:
    """With what soundfonts leave out: strings that beat, and the knock of the action."""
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
    return beating + knocks * beating.std() / knocks.std() * 10 ** (random.uniform(-32, -12) / 20)


def _wavering(random: np.random.Generator, samples: Array) -> Array:
    """With a player's drifting intonation and vibrato, made by a small, changing delay."""
    time = np.arange(len(samples)) / RATE
    knots = np.arange(0, time[-1] + 1, 0.4)
    drift = np.interp(time, knots, random.normal(0, random.uniform(0.0005, 0.002), len(knots)))
    vibrato = random.choice([0, 1e-4, 3e-4]) * np.sin(2 * np.pi * random.uniform(4.5, 6.5) * time)
    swell = np.interp(time, knots, np.exp(random.normal(0, 0.25, len(knots))))
    return swell * np.interp(time + drift + vibrato, time, samples)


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
