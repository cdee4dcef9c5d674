"""MIDI's controller numbers, and the registered parameters (RPNs) that controllers set."""

from collections import defaultdict
from collections.abc import Iterable, Iterator

from pitchprior.io.labelling.smf import CONTROL, MidiEvent

SUSTAIN, SOSTENUTO, SOUND_OFF, RESET, NOTES_OFF = 64, 66, 120, 121, 123
# Event kinds for RPNs. `first` is 0 for the high byte or 1 for the low, and `second` is its value.
BEND_RANGE, FINE_TUNING, COARSE_TUNING, MPE_CONFIGURATION = range(0x100, 0x104)
_PARAMETERS = {
    (0, 0): BEND_RANGE,
    (0, 1): FINE_TUNING,
    (0, 2): COARSE_TUNING,
    (0, 6): MPE_CONFIGURATION,
}
_SELECTS, _ENTRIES = (101, 100), (6, 38)  # high byte first
_DESELECTS = (98, 99, RESET)  # the first two select an unregistered parameter


def with_parameters(events: Iterable[MidiEvent]) -> list[MidiEvent]:
    """Convert RPN data entries into events of their own kinds, sorted first within each instant.

    Tracks have no order within an instant, and one track may set up the notes of another.
    """
    return sorted(_decoded(events), key=lambda event: (event.time, event.kind < BEND_RANGE))


def _decoded(events: Iterable[MidiEvent]) -> Iterator[MidiEvent]:
    selections: dict[int, list[int]] = defaultdict(lambda: [127, 127])
    for event in events:
        control, selected = event.first if event.kind == CONTROL else -1, selections[event.channel]
        if control in _SELECTS:
            selected[_SELECTS.index(control)] = event.second
        elif control in _DESELECTS:
            del selections[event.channel]
        elif control in _ENTRIES and (kind := _PARAMETERS.get((selected[0], selected[1]))):
            event = event._replace(kind=kind, first=_ENTRIES.index(control))
        yield event
