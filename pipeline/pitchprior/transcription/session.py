"""A stream of audio through a listener, until it ends or is stopped. No note is left hanging."""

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
_BEHIND_S = 1.0
_SLOWEST_CLOCK = 1.01  # a device's second, in this machine's


def listen(stream: Stream, listener: Listener, sinks: Sequence[Sink], stop: Stop) -> None:
    """Send the stream's events to every sink, until it ends or `stop` is asked.

    A sink that fails ends the session, once the others have had the end of every note.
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
        for block in stop.until(_paced(stream)):
            deliver(listener.push(block))
            if failures:
                break
    finally:
        deliver(listener.finish())
    if failures:
        raise failures[0]


def _paced(stream: Stream) -> Iterator[Array]:
    """Its blocks, with a warning if the work on them takes longer than they last."""
    behind_s, warned, last = 0.0, False, None
    for block in stream.blocks:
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
