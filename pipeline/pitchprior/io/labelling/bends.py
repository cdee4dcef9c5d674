"""The sounding pitch of a MIDI note, given the pitch wheel and the channel tuning."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from pitchprior.core.arrays import Array
from pitchprior.core.notes import Note
from pitchprior.io.labelling.controllers import BEND_RANGE, COARSE_TUNING, FINE_TUNING, RESET
from pitchprior.io.labelling.smf import BEND, CONTROL, MidiEvent


class Bends:
    """One channel's pitch wheel and tuning, as semitones over time."""

    def __init__(self, events: Iterable[MidiEvent]) -> None:
        values = {BEND_RANGE: [2, 0], FINE_TUNING: [64, 0], COARSE_TUNING: [64, 0]}
        wheel, changes = 0.0, {0.0: 0.0}
        for time, kind, _, first, second in events:
            if kind == BEND:
                wheel = (128 * second + first) / 8192 - 1
            elif kind in values:
                values[kind][first] = second
            elif kind == CONTROL and first == RESET:
                wheel = 0.0
            else:
                continue
            (semitones, cents), fine = values[BEND_RANGE], values[FINE_TUNING]
            tuning = values[COARSE_TUNING][0] - 64 + (128 * fine[0] + fine[1]) / 8192 - 1
            changes[time] = wheel * (semitones + cents / 100) + tuning
        self._times, self._semitones = np.array(list(changes.items())).T
        self.is_flat = not self._semitones.any()

    def changes(self, start: float, end: float) -> Array:
        """Return the times strictly between `start` and `end` at which the bend may change."""
        return self._times[self._times.searchsorted(start, "right") : self._times.searchsorted(end)]

    def at(self, times: Array) -> Array:
        """Return the bend in semitones at `times`. A change applies from its own time on."""
        return self._semitones[self._times.searchsorted(times, "right") - 1]


def bent(note: Note, released: float, own: Bends, master: Bends | None) -> Note:
    """Return `note` with its pitch shifted by the median of its bend over time.

    In an MPE zone the `master` channel's bend is added. The note's `own` bend then freezes when the
    key is `released`, since its channel passes to another note while the pedal holds this one.
    """
    if own.is_flat and (master is None or master.is_flat):
        return note
    own_times = np.r_[note.start, own.changes(note.start, released if master else note.end)]
    times = np.union1d(own_times, master.changes(note.start, note.end)) if master else own_times
    semitones = own.at(np.minimum(times, own_times[-1])) + (master.at(times) if master else 0)
    lengths, order = np.diff(np.r_[times, note.end]), np.argsort(semitones)
    middle = np.searchsorted(np.cumsum(lengths[order]), lengths.sum() / 2)
    return replace(note, pitch=np.clip(note.pitch + semitones[order[middle]], 0, 127).item())
