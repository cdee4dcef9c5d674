"""Synthetic speech from Flite and eSpeak NG, which the networks must learn not to transcribe."""

import numpy as np
from numpy.random import Generator

from pitchprior.calibration.music.augment import at_speed
from pitchprior.core.arrays import Array
from pitchprior.core.audio import RATE
from pitchprior.training.generic.programs import audio_from

_WORDS = """
    the a of and to in is you that it was for on are with they at be this from I have or by one had
    not but what all were when we there can an your which their said if do will each about how up
    out then she many some so these would other into more her two like him see time could no make
    than first been now people my over did down only way find use may water long little very after
    morning evening hello welcome tonight lesson again slowly window yellow garden remember music
    playing number seven nine really maybe always moving alone running home new old away why well
"""
_FLITE_VOICES = ("awb", "rms", "slt", "slt", "kal16")
_ESPEAK_LANGUAGES = ("en", "en-us", "de", "fr", "es", "it")
_ESPEAK_VOICES = ("m1", "m3", "m7", "f1", "f2", "f4")


def speech(random: Generator, duration: float) -> Array:
    """Synthesise `duration` seconds of random words in one voice, at unit power."""
    known = _WORDS.split()
    clauses = (random.choice(known, random.integers(2, 9)) for _ in range(1 + int(duration)))
    text = " ".join(" ".join(words) + random.choice([*",,..?!"]) for words in clauses)
    if random.random() < 0.65:
        pace = f"duration_stretch={random.uniform(0.85, 1.35)}"
        voice = random.choice(_FLITE_VOICES)
        command = ["flite", "-voice", voice, "--setf", pace, "-t", text, "-o"]
    else:
        voice = f"{random.choice(_ESPEAK_LANGUAGES)}+{random.choice(_ESPEAK_VOICES)}"
        command = ["espeak-ng", "-v", voice, "-s", str(random.integers(130, 190)), text, "-w"]
    spoken = audio_from(lambda path: [*command, path]).read()
    samples = at_speed(spoken, 2 ** random.uniform(-0.25, 0.3))
    return np.resize(samples / samples.std(), round(duration * RATE))
