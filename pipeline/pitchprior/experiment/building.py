"""Building a data set, a learner or a model from a config's `_target_` and its options."""

import inspect
from collections.abc import Callable
from typing import Any

from pitchprior.core.errors import PitchpriorError
from pitchprior.experiment.config.params import changed
from pitchprior.experiment.config.plugins import Placement, Plugin, PluginError
from pitchprior.experiment.config.values import Values, flattened, validated
from pitchprior.experiment.datasets import DataSource
from pitchprior.experiment.learners import Learner
from pitchprior.experiment.learners.kernels import KernelLearner
from pitchprior.experiment.models import Model
from pitchprior.experiment.models.function import FunctionModel
from pitchprior.experiment.models.waveform import WaveformModel

_BASES: dict[str, type[Plugin]] = {"data": DataSource, "learner": Learner, "model": Model}
_LAYOUTS = {name.lower(): name for name in ("Maestro", "Maps", "MusicNet", "GuitarSet", "Urmp")}


def class_around(group: str, target: str, found: Any, options: Values) -> tuple[Any, Values]:
    """Return the plugin class and its options. A function is wrapped in the class that fits it."""
    if inspect.isclass(found) or group == "data":
        return found, options
    around_model = WaveformModel if target.endswith("problems") else FunctionModel
    kind = KernelLearner if group == "learner" else around_model
    return kind, options | {kind.function_field: target}


def build(
    group: str,
    kind: Any,
    options: Values,
    place: Placement,
    sections: Values,
    key_of: Callable[[str], str],
) -> Any:
    """Validate the options, and create the plugin.

    Args:
        group: "data", "learner" or "model".
        kind: the plugin's class.
        options: the values of the class's fields.
        place: the plugin's name, and the study's folder.
        sections: the rest of the config. A section gives the defaults of a field with its name.
        key_of: maps an option to the config key that error messages should name.
    """
    if not (inspect.isclass(kind) and issubclass(kind, _BASES[group])):
        raise PluginError(
            f"{group}={place.name}: its `_target_` must name a function or a "
            f"{_BASES[group].__name__}. See pitchprior's docs/extending.md."
        )
    options = dict(options)
    for key, field in kind.model_fields.items():
        own = options.get(key, {})
        if field.is_required() and isinstance(sections.get(key), dict) and isinstance(own, dict):
            options[key] = changed(sections[key], dict(flattened(own)))
    return validated(kind, options, key_of, context=place)


def with_layout(name: str, entry: Values) -> Values:
    """Add to an entry of `datasets` the `_target_` that its layout, manifest or folder implies."""
    entry = dict(entry)
    if (layout := entry.pop("layout", None)) is None:
        kind = "standard.manifest.Manifest" if "manifest" in entry else "folder.FolderSet"
    elif known := _LAYOUTS.get(str(layout).lower()):
        kind = f"standard.{known.lower()}.{known}"
    else:
        raise PitchpriorError(
            f"datasets.{name}.layout={layout} is not known. Choose from {', '.join(_LAYOUTS)}."
        )
    return {"_target_": f"pitchprior.experiment.datasets.{kind}"} | entry
