"""`pitchprior listen`: its pipes as they are, and its devices and ports as stand-ins."""

import io
import json
import os
import pty
import signal
import subprocess
import sys
from contextlib import suppress
from dataclasses import asdict, replace
from itertools import count
from types import SimpleNamespace

import numpy as np
import pytest

from pitchprior import Listener, Note, PitchpriorError, read_notes
from pitchprior.core.synthesis import render
from pitchprior.io.streams import devices
from pitchprior.io.streams.choosing import chosen
from pitchprior.transcription import session
from support import DUET, RATE, ffmpeg, note_f

SAMPLES = (2e4 * render(DUET, 2, RATE)).astype("<i2")
HELD = (2e4 * render([Note(0.1, 9, 60)], 0.6, RATE)).astype("<i2").tobytes()
COMMAND = (sys.executable, "-m", "pitchprior", "listen")


def events_in(output):
    return [json.loads(line) for line in output.splitlines() if line.startswith("{")]


class Trickle(io.RawIOBase):
    """Gives an odd number of bytes at a time."""

    def __init__(self, content):
        self._content = io.BytesIO(content)

    def readable(self):
        return True

    def readinto(self, buffer):
        return self._content.readinto(memoryview(buffer)[:333])


@pytest.fixture
def piped(cli, monkeypatch):
    def run(content, *options, status=0):
        monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BufferedReader(Trickle(content))))
        return cli("listen", *options, "-", status=status)

    return run


@pytest.fixture
def running(tmp_path):
    """The command, with a note sounding and its input still open."""
    started = []

    def start(stdout=subprocess.PIPE):
        command = [*COMMAND, "-", "-o", tmp_path / "take.mid"]
        buffered = {k: v for k, v in os.environ.items() if k != "PYTHONUNBUFFERED"}
        pipes = {"stdin": subprocess.PIPE, "stdout": stdout, "stderr": subprocess.PIPE}
        started.append(subprocess.Popen(command, bufsize=0, env=buffered, **pipes))
        started[-1].stdin.write(HELD)
        return started[-1]

    yield start
    for process in started:
        process.kill()
        process.wait()


@pytest.fixture
def sounddevice(monkeypatch):
    """Its one stream plays the duet on the right channel, and then falls silent."""
    inputs = {"Speakers": 0, "Built-in Microphone": 1, "USB Interface": 8}
    facts = [
        {"name": name, "max_input_channels": channels, "default_samplerate": RATE, "hostapi": 0}
        for name, channels in inputs.items()
    ]

    def stream(samplerate, blocksize, device, channels, callback, **_):
        if samplerate != RATE:
            raise ConnectionError("Invalid sample rate")
        library.opened = device
        frames = np.zeros((len(SAMPLES), channels), np.float32)
        frames[:, -1] = SAMPLES / 32768

        def start():
            for number, block in enumerate(np.split(frames, len(frames) // blocksize)):
                library.now_s = 500 + number * blocksize / RATE
                times = SimpleNamespace(inputBufferAdcTime=library.has_clock * (library.now_s - 9))
                status = SimpleNamespace(input_overflow=number - 1 in library.lost)
                if number not in library.lost:
                    callback(block, blocksize, times, status)

        return SimpleNamespace(start=start, close=lambda: setattr(library, "closed", True))

    library = SimpleNamespace(
        query_devices=lambda number=slice(None): facts[number],
        query_hostapis=lambda number: {"name": ("MME", "Windows WASAPI")[number]},
        default=SimpleNamespace(device=(1, 0)),
        InputStream=stream,
        PortAudioError=ConnectionError,
        lost=(),
        has_clock=True,
    )
    monkeypatch.setitem(sys.modules, "sounddevice", library)
    monkeypatch.setattr(devices, "_LONGEST_WAIT_S", 0.01)
    return library


@pytest.fixture
def port(monkeypatch):
    """Its first MIDI system does not answer."""
    port = SimpleNamespace(sent=[], opened=[], get_ports=lambda: ["Through", "Synth 1"])
    port.send_message, port.close_port = port.sent.append, lambda: port.opened.append("closed")
    port.open_port = port.open_virtual_port = port.opened.append

    def output(api, _):
        if api == "absent":
            raise ConnectionError
        return port

    library = SimpleNamespace(
        get_compiled_api=lambda: ["absent", "present"], MidiOut=output, RtMidiError=ConnectionError
    )
    monkeypatch.setitem(sys.modules, "rtmidi", library)
    return port


@pytest.mark.parametrize("name", ["take.mid", "take.csv"])
def test_the_events_are_the_classes_and_the_take_holds_them(piped, tmp_path, name):
    listener = Listener(RATE)
    expected = [asdict(event) for event in listener.push(SAMPLES) + listener.finish()]
    events = events_in(piped(SAMPLES.tobytes(), "--rate", RATE, "-o", tmp_path / name))
    assert events == expected
    assert list(events[0]) == ["event", "pitch", "time_s", "heard_s", "velocity"]
    assert note_f(DUET, read_notes(tmp_path / name)) == 100


def test_an_odd_byte_at_the_end_is_named(piped, tmp_path):
    assert "odd byte" in piped(SAMPLES.tobytes() + b"x", "-o", tmp_path / "take.mid")
    assert len(read_notes(tmp_path / "take.mid")) == len(DUET)


@pytest.mark.parametrize(("content", "cause"), [(b"", "before any audio"), (b"RIFF1234", "header")])
def test_what_is_not_pcm_is_refused_and_leaves_no_take(piped, tmp_path, content, cause):
    output = piped(content, "-o", tmp_path / "take.mid", status=1)
    assert cause in output and "ffmpeg -i" in output and not any(tmp_path.iterdir())


@pytest.mark.parametrize("muxer", ["au", "mp3 -id3v2_version 0"])
def test_encoded_audio_is_refused_however_slowly_it_comes(piped, tmp_path, muxer):
    content = ffmpeg("-f", "lavfi", "-i", "sine=d=1", "-f", *muxer.split(), "-")
    output = piped(content, "-o", tmp_path / "take.mid", status=1)
    assert "not samples" in output and not events_in(output) and not any(tmp_path.iterdir())


def test_a_take_is_not_overwritten_unasked(piped, tmp_path):
    (take := tmp_path / "take.mid").write_text("mine")
    assert "--overwrite" in piped(HELD, "-o", take, status=1) and take.read_text() == "mine"
    assert "folder" in piped(HELD, "-o", tmp_path, "--overwrite", status=1)
    piped(HELD, "-o", take, "--overwrite")
    assert [note.pitch for note in read_notes(take)] == [60]


@pytest.mark.slow
@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM])
def test_an_event_is_flushed_at_once_and_a_signal_keeps_the_take(running, tmp_path, stop):
    process = running()
    assert json.loads(process.stdout.readline())["event"] == "on"
    process.send_signal(stop)
    assert process.wait(30) == 0
    assert [event["event"] for event in events_in(process.stdout.read().decode())] == ["off"]
    assert [note.pitch for note in read_notes(tmp_path / "take.mid")] == [60]


@pytest.mark.slow
def test_a_closed_pipe_is_named_and_keeps_the_take(running, tmp_path):
    process = running()
    process.stdout.readline()
    process.stdout.close()
    process.stdin.write(bytes(RATE))
    assert process.wait(30) == 1
    assert process.stderr.read().decode().splitlines()[-1].startswith("error: standard output")
    assert [note.pitch for note in read_notes(tmp_path / "take.mid")] == [60]


@pytest.mark.slow
def test_a_take_that_cannot_be_written_is_kept_elsewhere(running, tmp_path, monkeypatch):
    monkeypatch.setenv("TMPDIR", str(tmp_path))
    process = running()
    process.stdout.readline()
    (tmp_path / "take.mid/in-the-way").mkdir(parents=True)
    _, errors = process.communicate(timeout=30)
    (spare,) = tmp_path.glob("pitchprior-*/take.mid")
    assert process.returncode == 1 and str(spare) in errors.decode() and read_notes(spare)


@pytest.mark.slow
def test_a_terminal_shows_the_notes_that_sound(running):
    screen, terminal = pty.openpty()
    process, shown = running(terminal), b""
    os.close(terminal)
    process.communicate(timeout=30)
    with suppress(OSError):
        while part := os.read(screen, 1000):
            shown += part
    os.close(screen)
    assert shown == b"\r\x1b[KC4\r\r\x1b[K\r"


def test_falling_behind_is_said_once_and_loses_nothing(piped, monkeypatch):
    usual = events_in(piped(SAMPLES.tobytes()))
    monkeypatch.setattr(session, "time", SimpleNamespace(monotonic=count(0, 0.2).__next__))
    output = piped(SAMPLES.tobytes())
    assert output.count("s behind") == 1 and events_in(output) == usual


@pytest.mark.parametrize(("options", "number"), [((), 1), (("--device", "usb"), 2)])
def test_a_device_that_goes_away_keeps_the_take(cli, sounddevice, tmp_path, options, number):
    sounddevice.lost = (57, 119)
    output = cli("listen", *options, "-o", tmp_path / "take.mid", status=1)
    assert "has given no audio" in output and output.count("lost some audio") == 1
    assert sounddevice.opened == number and sounddevice.closed
    assert note_f(DUET, read_notes(tmp_path / "take.mid")) == 100


@pytest.mark.parametrize("has_clock", [True, False])
def test_notes_after_an_overflow_keep_their_times(cli, sounddevice, monkeypatch, has_clock):
    sounddevice.lost, sounddevice.has_clock = range(60, 120), has_clock  # all of the second note
    if not has_clock:
        monkeypatch.setattr(devices, "time", SimpleNamespace(monotonic=lambda: sounddevice.now_s))
    starts = [
        each["time_s"] for each in events_in(cli("listen", status=1)) if each["event"] == "on"
    ]
    assert starts == pytest.approx([0.05, 1.25, 1.25], abs=0.03)


def test_a_device_that_cannot_be_had_is_named(cli, sounddevice, monkeypatch):
    assert "no such sound device" in cli("listen", "--device", "Speakers", status=1)
    assert "at 8000 Hz" in cli("listen", "--rate", 8000, status=1)
    monkeypatch.setattr(devices, "_LONGEST_BACKLOG_S", 1)
    assert "fallen 1 s behind" in cli("listen", status=1)
    sounddevice.query_devices = list
    assert "no sound device has an input" in cli("listen", status=1)


def test_a_gap_in_a_devices_audio_is_a_delay(cli, sounddevice, piped, monkeypatch):
    def wait(blocks):
        for block in blocks:
            clock.append(0.1)
            yield block

    clock, timed = [1.0], session._timed_blocks
    monkeypatch.setattr(session, "time", SimpleNamespace(monotonic=lambda: sum(clock)))
    monkeypatch.setattr(
        session, "_timed_blocks", lambda s: timed(replace(s, blocks=wait(s.blocks)))
    )
    assert "s behind" in cli("listen", status=1) and "s behind" not in piped(SAMPLES.tobytes())


def test_a_missing_library_is_named_only_when_it_is_needed(cli, piped, monkeypatch):
    for name in ("sounddevice", "rtmidi"):
        monkeypatch.setitem(sys.modules, name, None)
    assert events_in(piped(HELD))
    assert "pip install sounddevice" in cli("listen", status=1)
    assert "pip install python-rtmidi" in piped(HELD, "--midi-out", "synth", status=1)
    assert cli("listen", "--list", status=1).count("pip install") == 2


@pytest.mark.parametrize(("name", "opened"), [(["synth"], 1), ([], "pitchprior")])
def test_a_port_gets_every_start_and_end(piped, port, name, opened):
    on, _ = events_in(piped(HELD, "--midi-out", *name))
    assert port.sent == [[0x90, 60, on["velocity"]], [0x80, 60, 0]]
    assert port.opened == [opened, "closed"]


def test_devices_and_ports_are_listed(cli, sounddevice, port):
    output = cli("listen", "--list")
    assert "2  USB Interface" in output and "1  Synth 1" in output and "Speakers" not in output


def test_a_device_on_several_host_apis_is_told_apart_and_found_by_name(cli, sounddevice, port):
    facts = sounddevice.query_devices()
    facts += [each | {"hostapi": 1} for each in facts]
    sounddevice.query_devices = lambda number=slice(None): facts[number]
    output = cli("listen", "--list")
    assert "2  USB Interface [MME]" in output and "5  USB Interface [Windows WASAPI]" in output
    for wanted, number in (("usb", 2), ("5", 5)):
        cli("listen", "--device", wanted, status=1)
        assert sounddevice.opened == number
    assert "more than one" in cli("listen", "--device", "in", status=1)


def test_a_number_or_a_whole_name_wins_over_a_part_of_one():
    names = {0: "Mic 1", 1: "Mic", 4: "Line"}
    assert [chosen(wanted, names, "device") for wanted in ("1", "Mic", "LI")] == [1, 1, 4]
    with pytest.raises(PitchpriorError, match=r"0 \(Mic 1\), 1 \(Mic\)"):
        chosen("mic", names, "device")
