"""A live session, which feeds a stream of audio to a listener and delivers its events."""

import time
from collections.abc import Callable, Iterator, Sequence

from pitchprior.core.arrays import Array
from pitchprior.core.console import warn
from pitchprior.core.errors import PitchpriorError
from pitchprior.core.notes import Event
from pitchprior.core.stopping import Stop
from pitchprior.io.streams.stream import Stream
from pitchprior.transcription.listener import Listener

Sink = Callable[[Event], None]
_BEHIND_S = 1.0  # a longer lag gets a warning
_SLOWEST_CLOCK = 1.01  # a sound device's clock may run 1 % slower than this machine's


def listen(stream: Stream, listener: Listener, sinks: Sequence[Sink], stop: Stop) -> None:
    """Send the stream's events to every sink, until the stream ends or `stop` is requested.

    Every note that starts also ends. If a sink fails, the other sinks get their note-off events
    before its error is raised.
    """
    working, failures = list(sinks), []

    def deliver(events: list[Event]) -> None:
        for event in events:
            for sink in list(working):
                try:
                    sink(event)
                except PitchpriorError as error:
                    working.remove(sink)
                    failures.append(error)

    try:
        for block in stop.until(_timed_blocks(stream)):
            deliver(listener.push(block))
            if failures:
                break
    finally:
        deliver(listener.finish())
    if failures:
        raise failures[0]


def _timed_blocks(stream: Stream) -> Iterator[Array]:
    """Yield the stream's blocks, and warn once if processing them falls behind real time."""
    behind_s, warned, last = 0.0, False, None
    for block in stream.blocks:
        # Waiting for a device counts as lag, but waiting for a pipe does not.
        started = last if last and stream.clocked else time.monotonic()
        yield block
        last = time.monotonic()
        behind_s = max(0.0, behind_s + last - started - _SLOWEST_CLOCK * len(block) / stream.rate)
        if behind_s > _BEHIND_S and not warned:
            warned = True
            warn(
                f"{stream.name}: this machine has fallen {behind_s:.1f} s behind, so events are "
                "late. Close other programs, and check that the events are being read."
            )
