"""`init`, `reproduce` and `ui`: the experiment as a folder."""

import argparse
import shlex
from pathlib import Path


def add_commands(commands: argparse._SubParsersAction) -> None:
    init = commands.add_parser("init", help="lay out the paper's experiment in a folder")
    init.add_argument("folder", metavar="DIR", type=Path)
    init.set_defaults(run=_init)

    reproduce = commands.add_parser("reproduce", help="run the experiment and print its grid")
    reproduce.set_defaults(run=_reproduce)
    ui = commands.add_parser("ui", help="show the experiment's runs in MLflow, on localhost")
    ui.add_argument("--port", type=int, default=5000)
    ui.set_defaults(run=_ui)
    for parser in (reproduce, ui):
        parser.add_argument("folder", metavar="DIR", type=Path, nargs="?", default=Path())


def _init(arguments: argparse.Namespace) -> None:
    from pitchprior.experiment.project import lay_out

    lay_out(arguments.folder)
    print(f"Now run: pitchprior reproduce {shlex.quote(str(arguments.folder))}")


def _reproduce(arguments: argparse.Namespace) -> int:
    from pitchprior.experiment.project import reproduce

    return reproduce(arguments.folder.resolve())


def _ui(arguments: argparse.Namespace) -> None:
    from pitchprior.experiment.ui import serve

    serve(arguments.folder.resolve(), arguments.port)
