"""The settings of the run within which a user's model calls `pitchprior.infer`."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from typing import Any

from pitchprior.core.settings import with_changes
from pitchprior.waveform.settings import DecisionSettings, WaveformSettings


@dataclass(frozen=True)
class RunSettings:
    """Two sections of params.yaml, and the names of those that have been asked for."""

    waveform: WaveformSettings = field(default_factory=WaveformSettings)
    decision: DecisionSettings = field(default_factory=DecisionSettings)
    read: set[str] = field(default_factory=set)


_CURRENT: ContextVar[RunSettings | None] = ContextVar("run_settings", default=None)


@contextmanager
def run_settings(waveform: WaveformSettings, decision: DecisionSettings) -> Iterator[RunSettings]:
    """A context in which these take the place of the defaults."""
    token = _CURRENT.set(settings := RunSettings(waveform, decision))
    try:
        yield settings
    finally:
        _CURRENT.reset(token)


def current_section(name: str, changes: Mapping[str, Any] | None) -> Any:
    """The run's "waveform" or "decision", or outside a run its defaults, with these `changes`."""
    settings = _CURRENT.get() or RunSettings()
    settings.read.add(name)
    return with_changes(getattr(settings, name), changes or {}, name)
