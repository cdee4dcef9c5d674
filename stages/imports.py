"""Note what each stage depends on: the values that it reads, and the code that it imports.

    python stages/imports.py [DVC_FILE FOLDER]

A stage of DVC_FILE that has a file of FOLDER among its `deps` gets its note there. DVC then reruns
the stage when the note changes. Comments and docstrings change no note.
"""

import shlex
import sys
from pathlib import Path
from typing import Any

from dvc.repo import Repo

from glue import ROOT, load
from glue.expansion import configs_of
from pitchprior.core.console import plain_messages
from pitchprior.core.files import require_writable, write_json
from pitchprior.experiment.config.inputs import inputs_of
from pitchprior.experiment.config.plugins import PluginError, module_at
from pitchprior.experiment.config.values import Values


def main(pipeline: str = "dvc.yaml", folder: str = "artifacts/imports/grid") -> None:
    """A wrong value stops the pipeline here, before any work."""
    load(ROOT)
    require_writable(ROOT / folder)
    commands: dict[Path, list[str]] = {}
    for stage in stages_of(ROOT / pipeline):
        for note in (Path(each.fs_path) for each in stage.deps):
            if note.parent == ROOT / folder:  # stages that differ in `out_dir` alone may share one
                commands.setdefault(note, [stage.cmd] if isinstance(stage.cmd, str) else stage.cmd)
    for note, own in commands.items():
        write_json(note, note_of(own))


def stages_of(pipeline: Path) -> list[Any]:
    """As DVC resolves them."""
    with Repo(str(ROOT)) as repository:
        return repository.stage.load_file(str(pipeline))


def note_of(commands: list[str]) -> Values:
    """For commands such as `python stages/fit.py learner=fl`, whose scripts define `reads`.

    A script's `BUILDS` names the packaged files that are made from its output. It imports them, but
    does not use them, and must not be outdated by them.
    """
    values: list[Values] = []
    scripts, built = [], set()
    try:
        for _, script, *arguments in map(shlex.split, commands):
            module = module_at(ROOT / script)
            overrides = [each for each in arguments if each not in ("-m", "--multirun")]
            values += map(module.reads, configs_of(overrides, ROOT))
            scripts.append(ROOT / script)
            built |= set(getattr(module, "BUILDS", ()))
    except PluginError as error:  # a broken file stops only the stages that use it
        return {"error": str(error)}
    note = inputs_of(values, ROOT, scripts)
    return note | {"code": {k: v for k, v in note["code"].items() if Path(k).name not in built}}


if __name__ == "__main__":
    if {"-h", "--help"} & set(sys.argv) or len(sys.argv) not in (1, 3):
        sys.exit(__doc__)
    with plain_messages():
        main(*sys.argv[1:])
