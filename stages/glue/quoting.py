"""Translate arguments that pitchprior accepts but Hydra's override grammar does not."""

import re
from collections.abc import Sequence
from pathlib import Path

from pitchprior.experiment.config.params import is_path_key

_PLAIN = re.compile(r"[\w/:+.%*@?| -]+", re.ASCII)  # values that Hydra reads without quotes


def in_hydras_grammar(arguments: Sequence[str]) -> list[str]:
    """Quote awkward paths in the arguments, and rewrite `learner=null` and `++GROUP=NAME`."""
    sweeping = bool({"-m", "--multirun"} & set(arguments))
    return [_translated(argument, sweeping) for argument in arguments]


def _translated(argument: str, sweeping: bool) -> str:
    key, _, value = argument.partition("=")
    if key.lstrip("+") == "learner" and value == "null":
        return "~learner"
    if key in ("++data", "++learner", "++model"):  # Hydra has no forced add for a group
        return argument.lstrip("+")
    if not is_path_key(key.lstrip("+")) or value.startswith(("'", '"')):
        return argument
    # Hydra would split a path at a comma, and refuse `=` or a non-Latin letter.
    parts = value.split(",")
    if not (sweeping and key != "out_dir" and all(Path(part).exists() for part in parts)):
        parts = [value]
    if all(_PLAIN.fullmatch(part) for part in parts):
        return argument
    escaped = (
        re.sub(r"(\\*)('|\$\{|$)", lambda m: 2 * m[1] + ("\\" if m[2] else "") + m[2], part)
        for part in parts
    )
    return f"{key}=" + ",".join(f"'{part}'" for part in escaped)
