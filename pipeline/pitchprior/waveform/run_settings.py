"""Pass an experiment run's settings to `pitchprior.infer` when a user's own model calls it."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from typing import Any

from pitchprior.core.settings import with_changes
from pitchprior.waveform.settings import DecisionSettings, WaveformSettings


@dataclass(frozen=True)
class RunSettings:
    """The sections `waveform` and `decision` of params.yaml, and which of them have been read."""

    waveform: WaveformSettings = field(default_factory=WaveformSettings)
    decision: DecisionSettings = field(default_factory=DecisionSettings)
    read: set[str] = field(default_factory=set)


_CURRENT: ContextVar[RunSettings | None] = ContextVar("run_settings", default=None)


@contextmanager
def run_settings(waveform: WaveformSettings, decision: DecisionSettings) -> Iterator[RunSettings]:
    """Make these settings the defaults for the duration of a `with` block."""
    token = _CURRENT.set(settings := RunSettings(waveform, decision))
    try:
        yield settings
    finally:
        _CURRENT.reset(token)


def current_section(name: str, changes: Mapping[str, Any] | None) -> Any:
    """Return the section "waveform" or "decision" of the current run, with `changes` applied.

    Outside a run, the changes apply to the section's defaults.
    """
    settings = _CURRENT.get() or RunSettings()
    settings.read.add(name)
    return with_changes(getattr(settings, name), changes or {}, name)
