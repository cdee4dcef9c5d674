"""Names that tell runs apart in MLflow's table, such as "sig-fl partials=5"."""

import re
import textwrap
from collections.abc import Mapping
from typing import Any

from pitchprior.core.files import digest
from pitchprior.core.uris import redacted
from pitchprior.experiment.config.paths import OURS
from pitchprior.experiment.data.dataset import SYNTHETIC

_LONGEST = 60  # characters
# Config keys that the name shows anyway, and those that do not affect a run's scores.
# `study.value` does affect them, since an experiment's file may refer to it.
_LEFT_OUT = re.compile(
    r"learner|model|recipe|out_dir|(hydra|tracking|download|bootstrap|study(?!\.value))([./].*)?"
)
# MLflow's default column shows about 24 characters, so the method's options lose their prefix.
_OF_THE_METHOD = re.compile(r"^((learner|model)(s\.[^.]+)?|waveform|spectral|decision)\.")


def run_name(params: Mapping[str, Any], overrides: Mapping[str, str] | None = None) -> str:
    """Name a run by its method, and by what sets it apart from a default run.

    `params` are the run's parameters, and `overrides` the command line's values by config key.
    A name that is too long is cut, and ends in a short digest so that it stays distinct.
    """
    shown = {} if params["recipe"] == OURS else {"recipe": params["recipe"]}
    if seed := params.get("draws", {}).get("seed"):
        shown["draws.seed"] = str(seed)
    if params["data"] == SYNTHETIC:  # it may stand in for the data set that was asked for
        shown["data"] = SYNTHETIC
    for key, value in (overrides or {}).items():
        if not _LEFT_OUT.fullmatch(key):
            shown.setdefault(key, _without_logins(value))
    method = f"{params['model']}-{params['learner']}"
    options = (f"{_OF_THE_METHOD.sub('', key)}={value}" for key, value in shown.items())
    name = " ".join([method, *options])
    if len(name) <= _LONGEST:
        return name
    without_folders, ending = re.sub(r"=\S*/", "=", name), f" #{digest(name)[:4]}"
    width = _LONGEST - len(ending)
    return (
        textwrap.shorten(without_folders, width, placeholder=" …", break_on_hyphens=False) + ending
    )


def _without_logins(value: str) -> str:
    """Hide any password. In a list or a dict, a login may be anywhere before the last `@`."""
    return re.sub(r".*@", "***@", redacted(value))
