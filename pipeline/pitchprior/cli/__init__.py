"""The `pitchprior` command. Subcommands delay their heavy imports, so that --help is fast."""

import argparse
import signal
from collections.abc import Sequence

from pitchprior import __version__
from pitchprior.cli import calibrate, listen, notate, review, score, study, transcribe
from pitchprior.cli.options import check_shared
from pitchprior.core.console import plain_messages
from pitchprior.core.edition import require_full, require_one


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command with `argv` (by default `sys.argv[1:]`), and return its exit status."""
    parser = argparse.ArgumentParser(
        prog="pitchprior",
        description="Find the notes in polyphonic music, with priors learnt from the instrument.",
        epilog="Run `pitchprior COMMAND --help` for the options of a command.",
    )
    parser.add_argument("--version", action="version", version=f"pitchprior {__version__}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    for module in (calibrate, transcribe, review, notate, listen, score, study):
        module.add_commands(commands)
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # so that scratch files are removed
    with plain_messages():
        arguments = parser.parse_args(argv)
        check_shared(arguments)
        require_one()
        require_full(f"`pitchprior {arguments.command}`", *getattr(arguments, "needs", ()))
        return arguments.run(arguments) or 0
