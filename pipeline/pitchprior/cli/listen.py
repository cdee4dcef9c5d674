"""The `listen` command, which reports notes as they are played."""

import argparse
import sys
from contextlib import ExitStack
from pathlib import Path

from pitchprior.cli.options import add_finding_options, between, finding_options, wrong_options
from pitchprior.core.console import warn
from pitchprior.core.errors import PitchpriorError
from pitchprior.core.stopping import Stop
from pitchprior.io.limits import MAX_RATE_HZ, MIN_RATE_HZ

_PIPED_RATE = 16_000  # Hz


def add_commands(commands: argparse._SubParsersAction) -> None:
    """Register `listen`."""
    parser = commands.add_parser(
        "listen",
        help="report notes live, as they are played",
        description="Find notes in live audio until Ctrl-C. A terminal shows the notes that are "
        "sounding. A pipe or a file gets one line of JSON whenever a note starts or ends.",
    )
    add = parser.add_argument
    add(
        "piped",
        nargs="?",
        choices=["-"],
        metavar="-",
        help="read mono 16-bit little-endian PCM from standard input instead of a sound device",
    )
    add(
        "--rate",
        metavar="HZ",
        type=between(int, MIN_RATE_HZ, MAX_RATE_HZ),
        help=f"the sample rate (default: the device's own, or {_PIPED_RATE} for standard input)",
    )
    add("--device", help="a sound device's number, or part of its name (default: system input)")
    add(
        "--midi-out",
        metavar="PORT",
        nargs="?",
        const="",
        help="also send the notes to this MIDI port; without PORT, to a new one named pitchprior",
    )
    add("--list", action="store_true", help="list the sound devices and MIDI ports, and exit")
    add("-o", "--output", metavar="take.mid", type=Path, help="save the notes, as .mid or .csv")
    add("--overwrite", action="store_true", help="replace the output file if it exists")
    add_finding_options(parser)
    parser.set_defaults(run=_run)


def _run(given: argparse.Namespace) -> int:
    if given.list:
        return _list()
    from pitchprior.io.streams.devices import sound_device
    from pitchprior.io.streams.pcm import standard_input
    from pitchprior.io.streams.ports import midi_port
    from pitchprior.transcription.listener import Listener
    from pitchprior.transcription.session import listen
    from pitchprior.transcription.sinks import file_sink, stdout_sink

    if given.midi_out == "-":  # argparse takes the - in `--midi-out -` for the port
        given.piped, given.midi_out = "-", ""
    with wrong_options():
        if given.piped and given.device:
            raise PitchpriorError("both - and --device are given. Choose one input.")
    inputs, options = [given.instrument, Path("/dev/stdin")], finding_options(given)
    with Stop() as stop, ExitStack() as stack:
        sinks = []
        if given.output:
            sinks.append(stack.enter_context(file_sink(given.output, inputs, given.overwrite)))
        if given.midi_out is not None:
            sinks.append(stack.enter_context(midi_port(given.midi_out)))
        stream = stack.enter_context(
            standard_input(given.rate or _PIPED_RATE)
            if given.piped
            else sound_device(given.device, given.rate)
        )
        listener = Listener(stream.rate, **options)
        print(f"Listening to {stream.name} at {stream.rate} Hz. Ctrl-C stops.", file=sys.stderr)
        listen(stream, listener, [*sinks, stdout_sink()], stop)
    return 0


def _list() -> int:
    """Print the sound devices and the MIDI ports. Return 1 only if neither can be listed."""
    from pitchprior.io.streams.devices import input_devices
    from pitchprior.io.streams.ports import output_ports

    listed = False
    for title, find in (("Sound devices", input_devices), ("MIDI ports", output_ports)):
        try:
            lines = [f"{number:3}  {name}" for number, name in find().items()]
        except PitchpriorError as error:
            warn(str(error))
        else:
            listed = True
            print(f"{title}:", *lines or ["  none"], sep="\n", flush=True)
    return 0 if listed else 1
