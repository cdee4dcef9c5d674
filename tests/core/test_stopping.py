import signal
from itertools import count
from types import SimpleNamespace

import pytest

from pitchprior.core import stopping


def test_a_signal_lets_work_finish_unless_it_is_repeated_later(monkeypatch):
    clock, done = [1.0], []
    monkeypatch.setattr(stopping, "time", SimpleNamespace(monotonic=lambda: clock[0]))
    with stopping.Stop() as stop:
        for item in stop.until(count()):
            signal.raise_signal(signal.SIGINT)
            signal.raise_signal(signal.SIGTERM)
            done.append(item)
        clock[0] += 2
        with pytest.raises(KeyboardInterrupt):
            signal.raise_signal(signal.SIGINT)
    assert done == [0]
