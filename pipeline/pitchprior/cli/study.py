"""`init`, `reproduce`, `ui` and `track`: the commands of a study folder or a clone."""

import argparse
import shlex
from pathlib import Path


def add_commands(commands: argparse._SubParsersAction) -> None:
    """Register the four commands."""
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
    for parser in (init, reproduce, ui, track):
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
