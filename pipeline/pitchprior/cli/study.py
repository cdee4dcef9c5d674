"""The commands that work on a study: `init`, `reproduce`, `ui`, `track` and `compare`."""

import argparse
import shlex
from pathlib import Path


def add_commands(commands: argparse._SubParsersAction) -> None:
    """Register the five commands."""
    init = commands.add_parser(
        "init",
        help="create a study: a folder in which to run the paper's experiment",
        description="Create a study: a folder with the settings and the DVC pipeline of the "
        "experiment in Alvarado and Stowell's paper (arXiv 1705.07104).",
    )
    init.add_argument("folder", metavar="DIR", type=Path, help="the folder to create")
    reproduce = commands.add_parser(
        "reproduce",
        help="run a study's experiment and print the scores",
        description="Run the stages of a study's experiment that are out of date, and print each "
        "method's score. A study from an earlier release is migrated first.",
    )
    ui = commands.add_parser(
        "ui",
        help="browse a study's runs in MLflow",
        description="Serve MLflow's web interface on localhost, to browse a study's runs.",
    )
    ui.add_argument("--port", type=int, default=5000, help="the port to serve on (default: 5000)")
    track = commands.add_parser(
        "track",
        help="log to MLflow any results that are missing there",
        description="Log the results of `python stages/run.py` that MLflow does not have yet, "
        "for example because its server was down at the time.",
    )
    track.add_argument("--results", type=Path, help="the folder to search (default: DIR/outputs)")
    for parser in (reproduce, ui, track):
        text = "a study from `pitchprior init`, or a clone (default: the current folder)"
        parser.add_argument("folder", metavar="DIR", type=Path, nargs="?", default=".", help=text)
    compare = commands.add_parser(
        "compare",
        help="compare the results of experiments with a baseline",
        description="Compare finished jobs, which are runs of `python stages/run.py`. For each "
        "system (a learner and a model with their settings), print its difference from the "
        "baseline in frame and note F-measure, with paired 95 % confidence intervals, for each "
        "data set and on average. Write the tables as CSV, Markdown and LaTeX, and a figure.",
    )
    add = compare.add_argument
    add("jobs", metavar="JOB", type=Path, nargs="+", help="the output folder of a job or a sweep")
    add(
        "--baseline",
        metavar="JOB",
        help="a job's folder, or a system's name such as sig-fl (default: the first job)",
    )
    add("-o", "--output", metavar="DIR", type=Path, required=True, help="the folder for results")
    add("--overwrite", action="store_true", help="replace an earlier comparison")
    runs = {init: _init, reproduce: _reproduce, ui: _ui, track: _track, compare: _compare}
    for parser, run in runs.items():
        parser.set_defaults(run=run, needs=("dvc", "hydra", "mlflow"))


def _init(given: argparse.Namespace) -> None:
    from pitchprior.experiment.study.layout import lay_out
    from pitchprior.experiment.study.reproduce import prepare_for_dvc

    lay_out(given.folder)
    prepare_for_dvc(given.folder.resolve())
    print(f"Now run: pitchprior reproduce {shlex.quote(str(given.folder))}")


def _reproduce(given: argparse.Namespace) -> int:
    from pitchprior.experiment.study.reproduce import reproduce

    return reproduce(given.folder.resolve())


def _ui(given: argparse.Namespace) -> None:
    from pitchprior.experiment.config.params import read_tracking
    from pitchprior.experiment.tracking.ui import serve

    root = given.folder.resolve()
    serve(read_tracking(root), root, given.port)


def _track(given: argparse.Namespace) -> None:
    from pitchprior.experiment.config.params import read_tracking
    from pitchprior.experiment.runs.backlog import track_results
    from pitchprior.experiment.tracking.tracker import Tracker

    root = given.folder.resolve()
    folder = given.results or root / "outputs"
    new, total = track_results(Tracker(read_tracking(root), root), folder)
    print(f"Logged {new} of the {total} results in {folder}. Any others were already in MLflow.")


def _compare(given: argparse.Namespace) -> None:
    from pitchprior.experiment.runs.compare import compare

    tables = compare(given.jobs, given.baseline, given.output, given.overwrite)
    print(f"{tables}\nThe tables and the figure are in {given.output}")
