"""Maintenance of the local SQLite store that MLflow does not offer. Callers hold its lock."""

import shutil
import sqlite3
import tempfile
from collections.abc import Callable, Iterable
from contextlib import closing
from pathlib import Path
from urllib.parse import urlsplit
from urllib.request import url2pathname

from pitchprior.core.files import staged

ARTIFACTS = "mlartifacts"  # beside the database
_MODEL_ADDRESSES = ("logged_models", "artifact_location"), ("model_versions", "storage_location")


def create(database: Path, initialise: Callable[[Path], object]) -> None:
    """Build a new store elsewhere and move it in, since MLflow cannot resume a half-built one."""
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        built = Path(scratch, database.name)
        initialise(built)
        with staged(database.parent) as beside:
            Path(shutil.copy(built, beside)).replace(database)


def damage_of(database: Path) -> str | None:
    """Describe any damage that SQLite finds in the file. A locked or missing file has none."""
    try:
        with closing(sqlite3.connect(f"{database.as_uri()}?mode=ro", uri=True)) as connection:
            (verdict,) = connection.execute("PRAGMA quick_check(1)").fetchone()
    except sqlite3.OperationalError:
        return None
    except sqlite3.DatabaseError as error:
        return str(error)
    return None if verdict == "ok" else "some of its pages cannot be read"


def former_folder(database: Path, artifact_location: str) -> Path | None:
    """Return an experiment's old artifact folder if the store was moved or copied, or else None."""
    old = Path(url2pathname(urlsplit(artifact_location).path))
    is_ours = artifact_location.startswith("file:") and old.name == ARTIFACTS
    return old if is_ours and old != database.parent / ARTIFACTS else None


def follow_folder(database: Path, old: Path, experiment: str, runs: Iterable[str]) -> None:
    """Point an experiment at the artifacts beside the store, which MLflow's API cannot do."""
    folder = database.parent / ARTIFACTS
    with closing(sqlite3.connect(database, timeout=60)) as connection, connection:
        query = "SELECT model_id FROM logged_models WHERE experiment_id = ?"
        models = [f"models/{model}" for (model,) in connection.execute(query, [experiment])]
        for name in [*runs, *models]:
            if (old / name).is_dir() and not (folder / name).exists():  # logged after a move
                with staged(database.parent) as scratch:
                    (folder / name).parent.mkdir(parents=True, exist_ok=True)
                    shutil.copytree(old / name, scratch / "copy").replace(folder / name)
        for name in models:
            places = [f"{(each / name).as_uri()}/artifacts" for each in (folder, old)]
            for table, column in _MODEL_ADDRESSES:
                connection.execute(f"UPDATE {table} SET {column} = ? WHERE {column} = ?", places)
        connection.execute(
            "UPDATE runs SET artifact_uri = ? || '/' || run_uuid || '/artifacts' "
            "WHERE experiment_id = ? AND artifact_uri LIKE 'file:%'",
            [folder.as_uri(), experiment],
        )
        connection.execute(
            "UPDATE experiments SET artifact_location = ? WHERE experiment_id = ?",
            [folder.as_uri(), experiment],
        )
