"""Ctrl-C as a request to stop, for work that must be left in order."""

import signal
import time
from collections.abc import Iterator
from typing import Self, TypeVar

T = TypeVar("T")
_ECHO_S = 1.0  # wrappers and terminals may deliver one signal twice


class Stop:
    """A context in which a signal interrupts only a wait in `until`.

    Other work goes on to its next wait, unless the signal comes again a second later.
    """

    def __init__(self) -> None:
        self._asked: float | None = None
        self._waiting = False

    def __enter__(self) -> Self:
        others = [getattr(signal, name) for name in ("SIGTERM", "SIGHUP") if hasattr(signal, name)]
        heeded = [each for each in others if signal.getsignal(each) != signal.SIG_IGN]  # nohup
        self._before = {each: signal.signal(each, self._ask) for each in (signal.SIGINT, *heeded)}
        return self

    def __exit__(self, *_: object) -> None:
        for each, handler in self._before.items():
            signal.signal(each, handler)

    def until(self, items: Iterator[T]) -> Iterator[T]:
        """The items, until they end or a signal comes."""
        while True:
            try:
                self._waiting = True
                item = next(items, None) if self._asked is None else None
                self._waiting = False
            except KeyboardInterrupt:
                return
            if item is None:
                return
            yield item

    def _ask(self, *_: object) -> None:
        self._asked = self._asked or time.monotonic()
        if self._waiting or time.monotonic() - self._asked > _ECHO_S:
            self._waiting = False
            raise KeyboardInterrupt
