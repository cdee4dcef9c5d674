"""The experiment pipeline, which runs learners and models on data sets and compares them.

One learner with one model on one data set is a `Cell`; `cell.py` shows its steps. The names in
`__all__` are the public classes for plugging in your own code. They are imported on first use.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from pitchprior.experiment.datasets.pieces import Piece, PieceSet
    from pitchprior.experiment.learners.kernels import KernelLearner
    from pitchprior.experiment.models.function import FunctionModel
    from pitchprior.experiment.models.waveform import WaveformModel

__all__ = ["FunctionModel", "KernelLearner", "Piece", "PieceSet", "WaveformModel"]
_MODULES = {
    "FunctionModel": "models.function",
    "KernelLearner": "learners.kernels",
    "Piece": "datasets.pieces",
    "PieceSet": "datasets.pieces",
    "WaveformModel": "models.waveform",
}


def __getattr__(name: str) -> Any:
    if name in ("store", "released"):  # imported only by an old study, which is told to migrate
        import_module(f"{__name__}.config.choices")
    if name not in _MODULES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_MODULES[name]}"), name)
