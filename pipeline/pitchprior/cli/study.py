"""`init`, `reproduce`, `ui`, `track` and `compare`: the commands of a study folder or a clone."""

import argparse
import shlex
from pathlib import Path


def add_commands(commands: argparse._SubParsersAction) -> None:
    """Register the five commands."""
    init = commands.add_parser("init", help="lay out the paper's experiment in a folder")
    init.add_argument("folder", metavar="DIR", type=Path)
    init.set_defaults(run=_init)

    reproduce = commands.add_parser("reproduce", help="run the experiment and print its grid")
    reproduce.set_defaults(run=_reproduce)
    ui = commands.add_parser("ui", help="show the experiment's runs in MLflow, on localhost")
    ui.add_argument("--port", type=int, default=5000)
    ui.set_defaults(run=_ui)
    track = commands.add_parser("track", help="log the jobs and sweeps that MLflow does not hold")
    track.add_argument("--results", type=Path, help="a folder of them (default: DIR/outputs)")
    track.set_defaults(run=_track)
    for parser in (reproduce, ui, track):
        parser.add_argument("folder", metavar="DIR", type=Path, nargs="?", default=Path())
    compare = commands.add_parser(
        "compare",
        help="set jobs of the experiment against a baseline",
        description="Give each system's frame F and note F less the baseline's, with paired 95 % "
        "intervals, on each data set and as their mean. It writes CSV, LaTeX, PDF and PNG.",
    )
    compare.add_argument(
        "jobs", metavar="JOB", type=Path, nargs="+", help="a job's or a sweep's folder"
    )
    compare.add_argument(
        "--baseline",
        metavar="JOB",
        help="a job's folder, or a system's name such as sig-fl (default: the first job)",
    )
    compare.add_argument(
        "-o", "--output", metavar="DIR", type=Path, required=True, help="for the results"
    )
    compare.add_argument("--overwrite", action="store_true", help="replace an earlier comparison")
    compare.set_defaults(run=_compare)
    for parser in (init, reproduce, ui, track, compare):
        parser.set_defaults(needs=("dvc", "hydra", "mlflow"))


def _init(arguments: argparse.Namespace) -> None:
    from pitchprior.experiment.study.layout import lay_out
    from pitchprior.experiment.study.reproduce import prepare_for_dvc

    lay_out(arguments.folder)
    prepare_for_dvc(arguments.folder.resolve())
    print(f"Now run: pitchprior reproduce {shlex.quote(str(arguments.folder))}")


def _reproduce(arguments: argparse.Namespace) -> int:
    from pitchprior.experiment.study.reproduce import reproduce

    return reproduce(arguments.folder.resolve())


def _ui(arguments: argparse.Namespace) -> None:
    from pitchprior.experiment.config.params import read_tracking
    from pitchprior.experiment.tracking.ui import serve

    root = arguments.folder.resolve()
    serve(read_tracking(root), root, arguments.port)


def _track(arguments: argparse.Namespace) -> None:
    from pitchprior.experiment.config.params import read_tracking
    from pitchprior.experiment.runs.backlog import track_results
    from pitchprior.experiment.tracking.tracker import Tracker

    root = arguments.folder.resolve()
    folder = arguments.results or root / "outputs"
    new, total = track_results(Tracker(read_tracking(root), root), folder)
    print(f"Logged {new} of the {total} results in {folder}. The store held the others.")


def _compare(arguments: argparse.Namespace) -> None:
    from pitchprior.experiment.runs.compare import compare

    tables = compare(arguments.jobs, arguments.baseline, arguments.output, arguments.overwrite)
    print(f"{tables}\nThe tables and the figure are in {arguments.output}")
