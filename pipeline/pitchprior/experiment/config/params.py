"""The reader of params.yaml that DVC's stages, Hydra's jobs and the commands share."""

import re
from collections.abc import Mapping
from copy import deepcopy
from functools import reduce
from pathlib import Path
from typing import Any

from ruamel.yaml import YAML, YAMLError

from pitchprior.core.errors import PitchpriorError
from pitchprior.core.uris import redacted
from pitchprior.experiment.config.paths import in_study
from pitchprior.experiment.config.schema import Params
from pitchprior.experiment.config.sections import Tracking
from pitchprior.experiment.config.values import Values, flattened, validated, with_each

# The paper's learners and models, which can be chosen even if params.yaml has no entry for them.
PAPERS_ENTRIES: dict[str, dict[str, Values]] = {
    "learner": {n: {"_target_": f"pitchprior.learners.{n}.learn"} for n in ("tm", "ml", "fl")},
    "model": {
        name: {"_target_": f"pitchprior.waveform.models.{name.removesuffix('_all')}.problems"}
        for name in ("sig", "sof", "loo", "sig_all", "sof_all")
    },
}
_PATH_KEY = re.compile(
    r"out_dir|study\.(fits|transcriptions)|(own|data)\.(audio|labels|notes)"
    r"|data(sets\..+)?\.(folder|manifest)"
)


def read_params(root: Path) -> Values:
    """Read and validate `root`/params.yaml. Defaults are filled in, and paths made absolute."""
    path = root / "params.yaml"
    try:
        values = dict(YAML(typ="safe").load(path.read_bytes()))  # YAML 1.2, as DVC reads it
    except (OSError, TypeError, ValueError, YAMLError) as error:
        cause = " ".join(redacted(str(error)).split())
        raise PitchpriorError(
            f"{path}: cannot be read ({cause}). Correct it, or run `pitchprior init` for a new one."
        ) from error
    for key, value in flattened(values):
        if re.search(r"(?<!\\)\$\{", str(value)):
            raise PitchpriorError(
                f"{path}: {key} is an interpolation, {redacted(str(value))}, and DVC would not see "
                "it change. Write the value itself, or share it through a YAML anchor."
            )
    values = with_each(str, values, lambda text: text.replace("\\${", "${"))
    return with_absolute_paths(validated(Params, values).model_dump(mode="json"), root)


def read_tracking(root: Path) -> Tracking:
    """Read the section `tracking` of `root`/params.yaml."""
    return validated(Tracking, read_params(root)["tracking"])


def is_path_key(key: str) -> bool:
    """Return whether the value of this dotted config key is the path of a file or folder."""
    return bool(_PATH_KEY.fullmatch(key))


def with_absolute_paths(values: Values, folder: Path) -> Values:
    """Return a copy of the config in which each path is a `Path`, resolved against `folder`."""

    def anchor(key: str, path: str) -> Path:
        is_output = key.startswith(("out_dir", "study."))
        return folder / path if is_output else in_study(folder, path)

    paths = ((key, value) for key, value in flattened(values) if is_path_key(key))
    return changed(values, {key: anchor(key, str(path)) for key, path in paths if path is not None})


def changed(values: Values, changes: Mapping[str, Any]) -> Values:
    """Return a deep copy of `values` with the `changes`, whose keys are dotted, applied."""
    values = deepcopy(values)
    for key, value in changes.items():
        *parents, last = key.split(".")
        reduce(lambda section, name: section.setdefault(name, {}), parents, values)[last] = value
    return values
