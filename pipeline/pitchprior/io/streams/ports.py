"""MIDI ports, through python-rtmidi."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from types import ModuleType
from typing import Any

from pitchprior.core.console import muted_stderr
from pitchprior.core.errors import PitchpriorError
from pitchprior.core.notes import Event
from pitchprior.io.streams.choosing import chosen

OWN_PORT = "pitchprior"
_NOTE_ON, _NOTE_OFF = 0x90, 0x80  # on the first channel


def _library() -> ModuleType:
    try:
        import rtmidi
    except ImportError as error:
        raise PitchpriorError(
            f"a MIDI port needs python-rtmidi ({error}). Run `pip install python-rtmidi`."
        ) from error
    return rtmidi


def _output() -> Any:
    """Open the first MIDI system that works: on Linux, ALSA's sequencer and then JACK."""
    library, causes = _library(), []
    for api in library.get_compiled_api():
        try:
            with muted_stderr():
                output = library.MidiOut(api, OWN_PORT)
                output.get_ports()
            return output
        except library.RtMidiError as error:
            causes.append(str(error).rstrip("."))
    raise PitchpriorError(
        f"no MIDI system is available ({'; '.join(causes)}). "
        "On Linux, run `modprobe snd-seq` or start JACK. Or leave out --midi-out."
    )


def output_ports() -> dict[int, str]:
    """Return the names of the MIDI output ports, by number."""
    return dict(enumerate(_output().get_ports()))


@contextmanager
def midi_port(wanted: str) -> Iterator[Callable[[Event], None]]:
    """Open a MIDI port and yield a function that sends an event. An empty name creates a port."""
    output = _output()

    @contextmanager
    def reported(action: str) -> Iterator[None]:
        try:
            yield
        except (_library().RtMidiError, NotImplementedError) as error:
            raise PitchpriorError(
                f"the MIDI port {wanted or OWN_PORT} cannot be {action} ({error}). "
                "Choose one from `pitchprior listen --list`."
            ) from error

    def send(event: Event) -> None:
        on = event.event == "on"
        with reported("written to"):
            output.send_message([_NOTE_ON if on else _NOTE_OFF, event.pitch, event.velocity * on])

    with reported("opened"):
        if wanted:
            output.open_port(chosen(wanted, dict(enumerate(output.get_ports())), "MIDI port"))
        else:
            output.open_virtual_port(OWN_PORT)
    try:
        yield send
    finally:
        output.close_port()
