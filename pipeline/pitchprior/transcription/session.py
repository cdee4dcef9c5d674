"""A source of audio through a listener, until it ends or is stopped. No note is left hanging."""

import signal
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager

from pitchprior.core.arrays import Array
from pitchprior.core.console import warn
from pitchprior.core.errors import PitchpriorError
from pitchprior.core.notes import Event
from pitchprior.io.streams.source import Source
from pitchprior.transcription.listener import Listener

Sink = Callable[[Event], None]
_BEHIND_S = 1.0
_SLOWEST_CLOCK = 1.01  # a device's second, in this machine's
_SIGNALS = [
    getattr(signal, name) for name in ("SIGINT", "SIGTERM", "SIGHUP") if hasattr(signal, name)
]


def listen(source: Source, listener: Listener, sinks: Sequence[Sink]) -> None:
    """A sink that fails ends the session, once the others have had the end of every note."""
    working, failures = list(sinks), []

    def deliver(events: list[Event]) -> None:
        for event in events:
            for sink in list(working):
                try:
                    sink(event)
                except PitchpriorError as error:
                    working.remove(sink)
                    failures.append(error)

    with _until_stopped(_paced(source)) as blocks:
        try:
            for block in blocks:
                deliver(listener.push(block))
                if failures:
                    break
        finally:
            deliver(listener.finish())
    if failures:
        raise failures[0]


def _paced(source: Source) -> Iterator[Array]:
    """Its blocks, with a warning if the work on them takes longer than they last."""
    behind_s, warned, last = 0.0, False, None
    for block in source.blocks:
        started = last if last and source.clocked else time.monotonic()
        yield block
        last = time.monotonic()
        behind_s = max(0.0, behind_s + last - started - _SLOWEST_CLOCK * len(block) / source.rate)
        if behind_s > _BEHIND_S and not warned:
            warned = True
            warn(
                f"{source.name}: this machine has fallen {behind_s:.1f} s behind, so events are "
                "late. Close other programs, and check that the events are being read."
            )


@contextmanager
def _until_stopped(blocks: Iterator[Array]) -> Iterator[Iterator[Array]]:
    """Ctrl-C ends the blocks, but lets the work on one finish. A second one interrupts it."""
    waiting = stopped = False

    def stop(*_: object) -> None:
        nonlocal stopped
        again, stopped = stopped, True
        if waiting or again:
            raise KeyboardInterrupt

    def guarded() -> Iterator[Array]:
        nonlocal waiting
        while True:
            try:
                waiting = True
                block = None if stopped else next(blocks, None)
                waiting = False
            except KeyboardInterrupt:
                waiting, block = False, None
            if block is None:
                return
            yield block

    # One that is ignored, as under nohup, stays so.
    heeded = [
        each
        for each in _SIGNALS
        if each == signal.SIGINT or signal.getsignal(each) != signal.SIG_IGN
    ]
    before = {each: signal.signal(each, stop) for each in heeded}
    try:
        yield guarded()
    finally:
        for each, handler in before.items():
            signal.signal(each, handler)
