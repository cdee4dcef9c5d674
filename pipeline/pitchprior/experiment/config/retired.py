"""Errors for config syntax that only earlier releases accepted. Each names the replacement."""

import re
from collections.abc import Iterable
from pathlib import Path

from pitchprior.core.errors import PitchpriorError
from pitchprior.experiment.config.values import Values

_MIGRATE = "`pitchprior reproduce` updates a study from an earlier release. See CHANGELOG.md."
_EXAMPLES = {
    "learner": "`_target_: own.learners.mine.learn` for `learn` in own/learners/mine.py",
    "model": "`_target_: pitchprior.waveform.models.sig.problems` for `engine: sig`",
}


def require_target(group: str, name: str, options: Values) -> None:
    """Refuse a plugin that has no `_target_`, or uses `code`, `engine` or a moved class."""
    target = str(options.get("_target_") or "")
    if re.match(r"pitchprior\.experiment\.config\.(specs|schema)\.", target):
        raise PitchpriorError(
            f"{group}={name}: the class {target} has moved. Name a function, or a class of "
            f"pitchprior.experiment, as the files in conf/{group} do. {_MIGRATE}"
        )
    if not target or (target.startswith("pitchprior.") and {"code", "engine"} & options.keys()):
        raise _without_target(group, name)


def refuse_retired(overrides: Iterable[str], known: dict[str, set[str]], root: Path) -> None:
    """Refuse old syntax in command-line overrides. `known` maps each group to its options."""
    for key, _, value in (each.partition("=") for each in overrides):
        if seed := re.search(r"readings/rounding_(\d)", value):
            raise PitchpriorError(
                f"{seed[0]} is gone. Use recipe=readings/noise noise.seed={seed[1]}."
            )
        for name in value.split(",") if key in _EXAMPLES else ():
            is_unknown = name.isidentifier() and name not in known[key]
            if is_unknown and (root / f"own/{key}s/{name}.py").exists():
                raise _without_target(key, name)
        if old := re.fullmatch(r"(learner)s\.(tm|ml|fl)\.code|(model)s\.(s..|loo)\w*\.engine", key):
            raise _without_target(old[1] or old[3], key.split(".")[1])


def _without_target(group: str, name: str) -> PitchpriorError:
    return PitchpriorError(
        f"{group}={name}: its entry in params.yaml must name its code by `_target_`. The keys "
        "`code` and `engine`, or a file in own/ with no entry, are not accepted. "
        f"Write, for example, {_EXAMPLES.get(group, '`_target_: module.Class`')}. {_MIGRATE}"
    )
