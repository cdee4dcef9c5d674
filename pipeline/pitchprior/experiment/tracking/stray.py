"""Recovery of runs that earlier releases logged to a stray store outside the study.

Those releases did not escape the store's path in its URI, so MLflow opened `a b/mlflow.db` for
`a%20b/mlflow.db`, and the file `a` for `a?b/mlflow.db`. Another study may own or share the stray
store, and its runs do not name their study. So all its runs are copied, and it is never changed.
"""

import sqlite3
from contextlib import closing
from pathlib import Path
from typing import Any

from pitchprior.core.console import warn
from pitchprior.experiment.tracking.sqlite import ARTIFACTS, former_folder
from pitchprior.experiment.tracking.store import SQLITE, sqlite_file

_CHECKED = 1  # marks a recovered store, in SQLite's `user_version`, which MLflow does not use


def recover_runs(database: Path, *, is_new: bool) -> None:
    """Copy the study's stray store into `database`, once, in one transaction, with a warning.

    The caller holds the store's lock, and afterwards moves the artifacts with `follow_folder`.
    `is_new` says that `database` has just been created.
    """
    stray = sqlite_file(f"{SQLITE}{database}")
    if stray is None or stray == database:
        return
    try:
        with closing(_connect(database)) as home, home:
            if home.execute("PRAGMA user_version").fetchone()[0] == _CHECKED:
                return
            home.execute("BEGIN IMMEDIATE")
            n_runs = _recover(stray, home, database, is_new) if _is_sqlite(stray) else 0
            home.execute(f"PRAGMA user_version = {_CHECKED}")
    except (OSError, sqlite3.Error) as error:
        warn(
            f"{stray}: an earlier release may have logged this study's runs there, and they cannot "
            f"be copied to {database} ({error}). Repair that file or move it away."
        )
        return
    if n_runs:
        warn(
            f"{stray}: an earlier release logged this study's runs there. All its runs "
            f"({n_runs}) have been copied to {database}, including those of any study that shared "
            "it. The file is unchanged: delete it only if no other study uses it."
        )


def _connect(file: Path) -> sqlite3.Connection:
    connection = sqlite3.connect(file, timeout=60)
    connection.row_factory = sqlite3.Row
    return connection


def _is_sqlite(path: Path) -> bool:
    if not path.is_file():
        return False
    with path.open("rb") as file:
        return file.read(16) == b"SQLite format 3\0"


def _column(connection: sqlite3.Connection, query: str) -> set[Any]:
    return {row[0] for row in connection.execute(query)}


def _recover(stray: Path, home: sqlite3.Connection, database: Path, is_new: bool) -> int:
    """Copy the stray store into `home` if this study used it. Return the number of runs copied."""
    with closing(_connect(stray)) as source:
        source.execute("BEGIN")  # one snapshot, though another study may be logging
        tables = _column(source, "SELECT name FROM sqlite_master WHERE type = 'table'")
        if not tables >= {"runs", "experiments", "alembic_version"}:
            return 0
        query = "SELECT run_uuid FROM runs"
        runs = _column(source, query) - _column(home, query)
        # If an earlier release ran in this folder, the store exists and points at this folder.
        locations = _column(home, "SELECT artifact_location FROM experiments")
        ran_here = not is_new and not any(former_folder(database, each) for each in locations)
        has_artifacts = any((database.parent / ARTIFACTS / run).is_dir() for run in runs)
        if not runs or not (ran_here or has_artifacts):
            return 0
        query = "SELECT version_num FROM alembic_version"
        if _column(source, query) != _column(home, query):
            raise sqlite3.DataError("their schemas differ; see `mlflow db upgrade --help`")
        experiments = _add_experiments(source, home, database)
        ids = {"experiment_id": experiments, "source_id": _same_datasets(source, home, experiments)}
        for table in tables - {"experiments", "sqlite_sequence"}:
            stored = _column(source, f"SELECT name FROM pragma_table_info('{table}')")
            for row in source.execute(f'SELECT * FROM "{table}"'):
                values = {key: row[key] for key in stored}  # without the generated columns
                for key in ids.keys() & values.keys():
                    values[key] = ids[key].get(values[key], values[key])
                _insert(home, table, values)
        return len(runs)


def _insert(connection: sqlite3.Connection, table: str, values: dict[str, Any]) -> int | None:
    """Insert a row unless its key is taken, and return its row id."""
    columns, marks = ", ".join(f'"{key}"' for key in values), ", ".join("?" * len(values))
    statement = f'INSERT INTO "{table}" ({columns}) VALUES ({marks}) ON CONFLICT DO NOTHING'
    return connection.execute(statement, [*values.values()]).lastrowid


def _add_experiments(
    source: sqlite3.Connection, home: sqlite3.Connection, database: Path
) -> dict[Any, Any]:
    """Add the missing experiments to `home`. Return a map from ids in `source` to ids in `home`."""
    ids = {}
    ours = {row["name"]: row for row in home.execute("SELECT * FROM experiments")}
    for row in source.execute("SELECT * FROM experiments"):
        values = dict(row)
        number, namesake = values.pop("experiment_id"), ours.get(row["name"])
        if namesake and namesake["lifecycle_stage"] == row["lifecycle_stage"]:
            ids[number] = namesake["experiment_id"]
            if former_folder(database, row["artifact_location"]):  # to fetch the artifacts
                home.execute(
                    "UPDATE experiments SET artifact_location = ? WHERE experiment_id = ?",
                    [row["artifact_location"], ids[number]],
                )
        else:
            values["name"] += " (recovered)" * bool(namesake)
            ids[number] = _insert(home, "experiments", values)
    return ids


def _same_datasets(
    source: sqlite3.Connection, home: sqlite3.Connection, experiments: dict[Any, Any]
) -> dict[Any, Any]:
    """Map each data set's id in `source` to its id in `home`, or to itself if it is new there."""
    query = "SELECT dataset_uuid, experiment_id, name, digest FROM datasets"
    ours = {tuple(key): uuid for uuid, *key in home.execute(query)}
    return {
        uuid: ours.get((experiments.get(experiment), name, digest), uuid)
        for uuid, experiment, name, digest in source.execute(query)
    }
