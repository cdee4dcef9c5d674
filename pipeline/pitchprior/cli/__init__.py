"""The `pitchprior` command. Each subcommand imports its work when it runs, so help is instant."""

import argparse
from collections.abc import Sequence

from pitchprior import __version__
from pitchprior.cli import project
from pitchprior.core.console import plain_messages


def main(argv: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(
        prog="pitchprior",
        description="Find the notes in polyphonic music, with priors learnt from the instrument.",
    )
    parser.add_argument("--version", action="version", version=f"pitchprior {__version__}")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")
    for module in (project,):
        module.add_commands(commands)
    arguments = parser.parse_args(argv)
    with plain_messages():
        return arguments.run(arguments) or 0
