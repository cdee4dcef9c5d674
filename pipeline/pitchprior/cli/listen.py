"""`listen`: notes as they are played."""

import argparse
import sys
from contextlib import ExitStack
from pathlib import Path

from pitchprior.cli.options import add_finding_options, between, wrong_options
from pitchprior.core.errors import PitchpriorError
from pitchprior.core.stopping import Stop
from pitchprior.io.limits import MAX_RATE_HZ, MIN_RATE_HZ

_PIPED_RATE = 16_000


def add_commands(commands: argparse._SubParsersAction) -> None:
    """Register `listen`."""
    parser = commands.add_parser(
        "listen",
        help="give notes as they are played",
        description="Prints a JSON event per line, or on a terminal the notes that sound. "
        "Ctrl-C stops it.",
    )
    add = parser.add_argument
    add(
        "piped",
        nargs="?",
        choices=["-"],
        metavar="-",
        help="read mono 16-bit little-endian PCM from standard input, and not a sound device",
    )
    add(
        "--rate",
        metavar="HZ",
        type=between(int, MIN_RATE_HZ, MAX_RATE_HZ),
        help=f"by default the device's own, or {_PIPED_RATE} for standard input",
    )
    add("--device", help="its number or a part of its name; by default, the system's input")
    add(
        "--midi-out",
        metavar="PORT",
        nargs="?",
        const="",
        help="also send the notes to this port, or with no PORT to a new one named pitchprior",
    )
    add("--list", action="store_true", help="show the sound devices and MIDI ports")
    add("-o", "--output", metavar="take.mid", type=Path, help="save the take, as MIDI or as .csv")
    add_finding_options(parser)
    add("--overwrite", action="store_true", help="replace an existing take")
    parser.set_defaults(run=_run)


def _run(given: argparse.Namespace) -> int:
    if given.list:
        return _list()
    from pitchprior.core.instrument import Instrument
    from pitchprior.io.streams.devices import sound_device
    from pitchprior.io.streams.pcm import standard_input
    from pitchprior.io.streams.ports import midi_port
    from pitchprior.transcription.listener import Listener
    from pitchprior.transcription.session import listen
    from pitchprior.transcription.sinks import printed, saved

    if given.midi_out == "-":  # argparse gives it to the option before it
        given.piped, given.midi_out = "-", ""
    with wrong_options():
        if given.piped and given.device:
            raise PitchpriorError("both - and --device are given. Choose one input.")
    inputs = [given.instrument, Path("/dev/stdin")]
    instrument = Instrument.load(given.instrument) if given.instrument else None
    with Stop() as stop, ExitStack() as stack:
        sinks = []
        if given.output:
            sinks.append(stack.enter_context(saved(given.output, inputs, given.overwrite)))
        if given.midi_out is not None:
            sinks.append(stack.enter_context(midi_port(given.midi_out)))
        stream = stack.enter_context(
            standard_input(given.rate or _PIPED_RATE)
            if given.piped
            else sound_device(given.device, given.rate)
        )
        pitch_range = (given.min_pitch, given.max_pitch)
        listener = Listener(
            stream.rate,
            instrument,
            pitch_range=pitch_range,
            sensitivity=given.sensitivity,
            reference_pitch=given.reference_pitch,
        )
        print(f"Listening to {stream.name} at {stream.rate} Hz. Ctrl-C stops.", file=sys.stderr)
        listen(stream, listener, [*sinks, printed()], stop)
    return 0


def _list() -> int:
    """Either list is of use without the other, so only a failure of both is an error."""
    from pitchprior.core.console import warn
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
