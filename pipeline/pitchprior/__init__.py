"""Polyphonic pitch detection with Gaussian-process priors learnt from the instrument.

The names in `__all__` and the module `pitchprior.gp` are public. Each name is imported on first
use, so `import pitchprior` is fast.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from pitchprior.core.errors import PitchpriorError, PitchpriorWarning
    from pitchprior.core.instrument import Instrument
    from pitchprior.core.kernel import Kernel, add_kernels
    from pitchprior.core.notes import Contour, Event, Note
    from pitchprior.io.labels import read_notes
    from pitchprior.learners.shared.fundamental import measure_fundamental
    from pitchprior.notation.notate import Notation
    from pitchprior.python_api import calibrate, infer, notate, pitch_contours, score, transcribe
    from pitchprior.transcription.inference import RecordingPosterior
    from pitchprior.transcription.listener import Listener
    from pitchprior.waveform.models import Problem

__version__ = "0.2.0"
__all__ = [
    "Contour",
    "Event",
    "Instrument",
    "Kernel",
    "Listener",
    "Notation",
    "Note",
    "PitchpriorError",
    "PitchpriorWarning",
    "Problem",
    "RecordingPosterior",
    "add_kernels",
    "calibrate",
    "infer",
    "measure_fundamental",
    "notate",
    "pitch_contours",
    "read_notes",
    "score",
    "transcribe",
]
_MODULES = (  # searched in this order for a public name
    *("core.errors", "core.notes", "core.kernel", "core.instrument", "waveform.models"),
    *("learners.shared.fundamental", "io.labels", "python_api", "transcription.listener"),
    "notation.notate",
)


def __getattr__(name: str) -> Any:
    for module in _MODULES if name in __all__ else ():
        if value := getattr(import_module(f"{__name__}.{module}"), name, None):
            return value
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
