"""Bring a study that an earlier release laid out up to date."""

import shutil
from itertools import count
from pathlib import Path
from typing import Any

from ruamel.yaml import YAMLError

from pitchprior.core.errors import PitchpriorError
from pitchprior.core.files import read_json, require_writable, staged, write_json
from pitchprior.experiment.config import paths
from pitchprior.experiment.study.layout import LAYOUT, layout_of, stamp, template, write
from pitchprior.experiment.study.migrate_config import dumped, migrated_config, round_trip_yaml

_FIRST_LAYOUT = Path(__file__).with_name("first_layout.json")  # for studies with no layout.json
_BACKUPS = "backup"
_LIBRARY = Path("pipeline", "pitchprior")
# In an old dvc.yaml, dependencies that start like this are ours, and not the user's.
_GENERATED = (f"{_LIBRARY.as_posix()}/", "${lib}", "${item.", "${notes}", "artifacts/", "reports/")


def migrate(root: Path) -> list[str]:
    """Replace the study's files that this release has changed. Returns a report, as lines.

    Old config syntax is rewritten, and every changed file is first copied to backup/. The user's
    other files and the MLflow store are not touched. An interrupted migration can be run again,
    because stages/layout.json is written last.
    """
    before = _layout(root)
    files = template() if before else {}
    if not before or (now := layout_of(files)) == before:
        return []
    old = before["files"]
    new = {
        name: files[name]
        for name, mark in now["files"].items()
        if mark not in (old.get(name), _stamp_of(root / name))
    }
    dropped = [name for name in old if name not in files and (root / name).exists()]
    replaced = [name for name in new if (root / name).exists()]
    edited = [n for n in [*replaced, *dropped] if _stamp_of(root / n) != old.get(n)]
    if "dvc.yaml" in edited:
        new["dvc.yaml"] = _with_own_stages(new["dvc.yaml"], root / "dvc.yaml", before)
    # A dropped file in conf/ is not deleted if the user has edited it.
    dropped = [name for name in dropped if not (name in edited and name.startswith("conf/"))]
    in_conf = (file.relative_to(root).as_posix() for file in sorted(root.glob("conf/**/*.yaml")))
    kept = (name for name in in_conf if name not in [*new, *dropped])
    users_files = [name for name in kept if _stamp_of(root / name) != now["files"].get(name)]
    rewritten = migrated_config(root, files["params.yaml"], users_files)

    backup = next(path for n in count(1) if not (path := root / _BACKUPS / str(n)).exists())
    changing = [*replaced, *dropped, *rewritten]
    _back_up(root, [*changing, "dvc.lock", paths.REPORTS, paths.KERNELS], backup)
    # A layout with no compare stage has no subfolder per recipe. Its results must not look current.
    outdated = () if "compare" in before["stages"] else (paths.POSTERIORS, paths.CELLS)
    moved = [folder for folder in outdated if (root / folder).is_dir()]
    for folder in moved:
        (backup / folder).parent.mkdir(exist_ok=True)
        shutil.move(root / folder, backup / folder)
    library = root / _LIBRARY  # copying the study may have turned this link into a stale copy
    if not library.is_symlink() and (library / "experiment" / "store.py").exists():
        library.replace(backup / library.name)
    for name in dropped:
        (root / name).unlink()
    for name, content in (new | rewritten).items():
        write(root / name, content)
    write_json(root / LAYOUT, now)

    changes = {
        "Replaced": replaced,
        "Added": [name for name in new if name not in replaced],
        "Removed": dropped,
        "Rewritten in the current syntax": list(rewritten),
        "Moved to the backup, because their structure has changed": [*map(str, moved)],
        "You had edited these, so compare them with their copies": edited,
    }
    return [
        f"{root} was laid out by an earlier release, and has been migrated.",
        *(f"{title}: {', '.join(names)}" for title, names in changes.items() if names),
        "Kept: your values, your own files and stages, and the MLflow store.",
        f"Copies of the old files and results are in {backup}",
    ]


def _stamp_of(file: Path) -> str | None:
    return stamp(file.read_bytes()) if file.is_file() else None


def _layout(root: Path) -> dict[str, Any] | None:
    """Return the study's recorded layout, or None for a clone, whose files git updates."""
    if (root / LAYOUT).exists():
        return dict(read_json(root / LAYOUT))
    is_clone = (root / "pyproject.toml").exists() and not (root / _LIBRARY).is_symlink()
    is_clone = is_clone and (root / _LIBRARY).is_dir()
    if is_clone or not (root / "stages" / "run.py").exists():
        return None
    return dict(read_json(_FIRST_LAYOUT))


def _back_up(root: Path, names: list[str | Path], backup: Path) -> None:
    """Copy those of `names` that exist from `root` to the new folder `backup`, atomically."""
    require_writable(backup.parent)
    with staged(backup.parent) as scratch:
        copies = scratch / backup.name
        copies.mkdir()
        for name in names:
            (copies / name).parent.mkdir(parents=True, exist_ok=True)
            if (root / name).exists():
                copy = shutil.copytree if (root / name).is_dir() else shutil.copy
                copy(root / name, copies / name)
        for name in ("dvc.yaml", "dvc.lock"):  # under these names, DVC would run them
            if (copies / name).exists():
                (copies / name).replace(copies / f"{name}.old")
        copies.replace(backup)


def _with_own_stages(content: bytes, edited: Path, before: dict[str, Any]) -> bytes:
    """Return the new dvc.yaml `content`, plus the stages and deps that the user had added."""
    yaml = round_trip_yaml()
    document = yaml.load(content)
    try:
        own = yaml.load(edited.read_bytes())
        for name, stage in own["stages"].items():
            if name not in before["stages"]:
                is_taken = document["stages"].get(name, stage) != stage  # by a stage of ours
                document["stages"][f"{name}_own" if is_taken else name] = stage
            elif ours := document["stages"].get(name):
                deps = ours.get("do", ours).get("deps", [])  # a stage with no deps always runs
                for dep in stage.get("do", stage).get("deps", []):
                    if dep not in [*before["deps"], *deps] and not dep.startswith(_GENERATED):
                        deps.append(dep)
        for key, value in own.items():
            if isinstance(value, list):  # plots, vars and the like
                entries = document.setdefault(key, [])
                entries += [entry for entry in value if entry not in entries]
            else:
                document.setdefault(key, value)
    except (YAMLError, AttributeError, KeyError, TypeError) as error:
        raise PitchpriorError(f"{edited}: cannot be read ({error}). Correct it first.") from error
    return dumped(document)
