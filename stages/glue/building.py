"""From the options of a data set, a learner or a model to the object that `_target_` names."""

from collections.abc import Mapping
from typing import Any

from pitchprior.experiment.config.params import changed
from pitchprior.experiment.config.plugins import Placement, Plugin, PluginError, located
from pitchprior.experiment.config.values import Values, flattened, validated
from pitchprior.experiment.datasets import DataSource
from pitchprior.experiment.learners import Learner
from pitchprior.experiment.models import Model

_BASES: dict[str, type[Plugin]] = {"data": DataSource, "learner": Learner, "model": Model}


def build(
    group: str, place: Placement, options: Values, origins: Mapping[str, str], sections: Values
) -> tuple[Any, set[str]]:
    """The plugin of a `group`, and the dotted keys of the config that it reads.

    Args:
        group: "data", "learner" or "model".
        place: the option's name, and the study's folder.
        options: its `_target_`, and the values of its fields.
        origins: the key under which each of those was given.
        sections: the rest of the config. A required field that is named like one starts from it.
    """
    options, base = dict(options), _BASES[group]
    target = options.pop("_target_")
    kind = located(target, place.root)[0] if target else None
    if not (isinstance(kind, type) and issubclass(kind, base)):
        raise PluginError(
            f"{group}={place.name}: its `_target_` must name a function or a {base.__name__}. "
            "See docs/extending.md."
        )
    required = (key for key, field in kind.model_fields.items() if field.is_required())
    inherited = [key for key in required if isinstance(sections.get(key), dict)]
    for key in inherited:
        if isinstance(own := options.get(key, {}), dict):
            options[key] = changed(sections[key], dict(flattened(own)))

    def origin(key: str) -> str:
        return origins.get(key, key if key in inherited else f"{group}.{key}")

    plugin = validated(kind, options, origin, context=place)
    read = set()
    for dotted, _ in flattened(plugin.options()):
        key = dotted.partition(".")[0]
        read |= {origin(key) + dotted.removeprefix(key), *([dotted] if key in inherited else [])}
    return plugin, read
