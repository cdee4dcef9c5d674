"""MIDI Polyphonic Expression: which messages reach the notes of each channel.

Section numbers in comments refer to the MPE specification, version 1.0.

- The master channel's pedals, bend and tuning hold for its zone. A member's own bend is added, and
  stops changing at the key's release. Pedals and tuning on a member are ignored.
- Each configuration message sets the bend range to 2 semitones on the master and 48 on the members.
  A range sent to one member holds for all of them.
- A newer zone takes channels from the other, and a size of 0 turns a zone off. A channel that
  enters or leaves a zone ends its notes and is reset.
- A member channel is never read as drums.
"""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass

from pitchprior.io.labelling.controllers import (
    BEND_RANGE,
    COARSE_TUNING,
    FINE_TUNING,
    MPE_CONFIGURATION,
    RESET,
    SOSTENUTO,
    SOUND_OFF,
    SUSTAIN,
)
from pitchprior.io.labelling.smf import CONTROL, MidiEvent

_LOWER, _UPPER = 0, 15  # the zones' master channels
_MASTER_RANGE, _MEMBER_RANGE = 2, 48  # semitones


@dataclass(eq=False)
class ChannelPart:
    """A channel, for as long as it stays in one zone or outside them all."""

    channel: int  # from 0 to 15
    events: list[MidiEvent]  # for a member, these include its zone's pedals and bend range
    master: "ChannelPart | None" = None  # set only for a member of a zone
    end: float = 0.0  # the time of the last event; for a master, the last in its whole zone


def split_into_parts(events: Iterable[MidiEvent]) -> list[ChannelPart]:
    """Split the output of `with_parameters` into parts. With no MPE zone, each channel is one."""
    ports: dict[int, _Port] = defaultdict(_Port)
    for event in events:
        ports[event.channel // 16].receive(event)
    by_port = (sorted(ports[n].parts, key=lambda part: part.channel) for n in sorted(ports))
    return [part for parts in by_port for part in parts]


class _Port:
    """Sixteen channels, and their two zones."""

    def __init__(self) -> None:
        self.parts: list[ChannelPart] = []
        self._current: dict[int, ChannelPart] = {}
        self._sizes = {_LOWER: 0, _UPPER: 0}  # in member channels
        self._master_of: dict[int, int] = {}  # for each channel in a zone, masters included
        # By master: the last of each shared message, for a member that has yet to play.
        self._shared: dict[int, dict[tuple[int, int], MidiEvent]] = {_LOWER: {}, _UPPER: {}}

    def receive(self, event: MidiEvent) -> None:
        channel = event.channel % 16
        if event.kind == MPE_CONFIGURATION and event.first == 0 and channel in self._sizes:
            self._configure(channel, event)
        master = self._master_of.get(channel)
        control = event.first if event.kind == CONTROL else -1
        self._part(channel if master is None else master).end = event.time
        if master in (None, channel):
            self._part(channel).events.append(event)
            if master == channel and (control in (SUSTAIN, SOSTENUTO) or control >= SOUND_OFF):
                self._share(channel, event)
        elif event.kind == BEND_RANGE:  # members have one range between them (2.4)
            self._share(self._master_of[channel], event)
        elif event.kind in (FINE_TUNING, COARSE_TUNING) or control in (SUSTAIN, SOSTENUTO, RESET):
            pass  # these count on the master only (2.3.1)
        else:
            self._part(channel).events.append(event)

    def _configure(self, master: int, event: MidiEvent) -> None:
        """Resize a zone. It takes channels from the other zone, possibly all of them (2.1.1)."""
        size = self._sizes[master] = min(event.second, 15)
        if size:
            other = _UPPER - master
            self._sizes[other] = min(self._sizes[other], max(14 - size, 0))
        before = self._master_of
        active = ((zone, count) for zone, count in self._sizes.items() if count)
        self._master_of = {abs(zone - n): zone for zone, count in active for n in range(count + 1)}
        for channel in list(self._current):
            if before.get(channel) != self._master_of.get(channel):  # it stops and resets (2.1.4)
                silence = event._replace(kind=CONTROL, first=SOUND_OFF, second=0)
                self._current.pop(channel).events.append(silence)
        for zone, count in self._sizes.items():
            if not count:
                self._shared[zone].clear()
        if size:
            self._part(master).events.extend(_bend_range(event, _MASTER_RANGE))
            for each in _bend_range(event, _MEMBER_RANGE):
                self._share(master, each)

    def _share(self, master: int, event: MidiEvent) -> None:
        shared, key = self._shared[master], (event.kind, event.first)
        shared.pop(key, None)  # so that they stay in order of time
        shared[key] = event
        for part in self._current.values():
            if part.master is self._current[master]:
                part.events.append(event)

    def _part(self, channel: int) -> ChannelPart:
        if channel not in self._current:
            master = self._master_of.get(channel, channel)
            if master == channel:
                part = ChannelPart(channel, [])
            else:
                part = ChannelPart(channel, list(self._shared[master].values()), self._part(master))
            self._current[channel] = part
            self.parts.append(part)
        return self._current[channel]


def _bend_range(at: MidiEvent, semitones: int) -> list[MidiEvent]:
    return [at._replace(kind=BEND_RANGE, first=i, second=n) for i, n in enumerate((semitones, 0))]
