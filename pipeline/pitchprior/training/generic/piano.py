"""Piano music from recorded single notes, with realistic dampers and pedal."""

import numpy as np
from numpy.random import Generator

from pitchprior.calibration.music.compose import keyboard_playing, pedalled
from pitchprior.calibration.music.line import Sounds
from pitchprior.calibration.music.sampler import sampled_notes
from pitchprior.core.arrays import Array
from pitchprior.core.notes import Note
from pitchprior.spectral.clip import Clip

_STEP_S, _LONGEST_S = 0.005, 9  # an envelope's time step and length


def piano_music(random: Generator, sounds: Sounds, duration: float) -> Clip:
    """Render dry random piano music. A label ends once both the key and the pedal are released.

    The sound outlasts the label: bass dampers act slowly, the top keys have none, a pedal that is
    pressed again catches what is left, and no key comes back up at once.
    """
    keys, pedal = keyboard_playing(random, min(sounds), max(sounds), duration)
    times = np.arange(0, duration + _LONGEST_S + 1, _STEP_S)
    is_damping, early_s = np.ones(len(times), bool), random.uniform(0, 0.08)
    for span in pedal:
        is_damping[slice(*times.searchsorted(span + random.normal((0, -early_s), 0.012)))] = False
    damping_s = _STEP_S * is_damping.cumsum()
    releases = {(key.start, key.pitch): key.end for key in keys}
    late_s, least_s = random.uniform(-0.02, 0.025), random.uniform(0.055, 0.095)
    damper_s, softer_db = random.uniform(0.02, 0.055), random.uniform(16, 36)
    last_damper, ages = random.choice([88, 90, 92, 108]), times[times < _LONGEST_S]

    def envelope(note: Note) -> tuple[Array, Array]:
        released = max(releases[note.start, note.pitch] + late_s, note.start + least_s)
        damped_s = np.interp(note.start + ages, times, damping_s)
        damped_s = (damped_s - np.interp(released, times, damping_s)).clip(min=0)
        damped_s *= note.pitch <= last_damper
        slowness = 2 ** random.normal(max(62 - note.pitch, -6) / 18, 0.35)
        rest = min(slowness * 10 ** (-random.normal(softer_db, 5) / 20), 0.5)  # other strings
        prompt, after = np.exp(-damped_s / [[damper_s * slowness], [random.uniform(0.1, 0.5)]])
        return ages, (1 - rest) * prompt + rest * after

    notes = pedalled(keys, pedal, duration)
    return sampled_notes(random, sounds, notes, envelope, duration, room=0)
