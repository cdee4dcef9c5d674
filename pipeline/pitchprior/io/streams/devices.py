"""Sound devices, through sounddevice and PortAudio."""

import time
from collections.abc import Iterator
from contextlib import contextmanager
from queue import Empty, SimpleQueue
from types import ModuleType
from typing import Any, NamedTuple

import numpy as np

from pitchprior.core.arrays import Array
from pitchprior.core.console import muted_stderr, warn
from pitchprior.core.errors import PitchpriorError
from pitchprior.io.streams.choosing import chosen
from pitchprior.io.streams.stream import Stream

_OR_PIPE = "or pipe raw PCM to `pitchprior listen -`"
_BLOCKS_PER_S = 100
_LONGEST_WAIT_S = 5
_LONGEST_BACKLOG_S = 20


class _Capture(NamedTuple):
    """One block of a device's audio."""

    samples: Array  # [frames, channels]
    overflowed: bool  # audio was lost before it
    device_s: float  # when it began, by the device's clock; 0 where the host API has none
    arrived_s: float  # by this machine's clock


def _library() -> ModuleType:
    try:
        with muted_stderr():  # ALSA and JACK report every missing device
            import sounddevice
    except ImportError as error:
        raise PitchpriorError(
            f"recording needs the sounddevice package. Run `pip install sounddevice`, {_OR_PIPE}."
        ) from error
    except Exception as error:  # PortAudioError cannot be named before the import succeeds
        raise PitchpriorError(
            f"recording needs PortAudio ({error}). Install it (libportaudio2 on Debian and "
            f"Ubuntu) and start the sound server, {_OR_PIPE}."
        ) from error
    return sounddevice


def input_devices() -> dict[int, str]:
    """Return the input devices' names by number, with their host API if there are several."""
    names, host_apis = _inputs(_library())
    if len(set(host_apis.values())) < 2:
        return names
    return {number: f"{name} [{host_apis[number]}]" for number, name in names.items()}


def _inputs(library: ModuleType) -> tuple[dict[int, str], dict[int, str]]:
    """Return the names and the host APIs of the input devices, both by device number."""
    names, host_apis = {}, {}
    for number, facts in enumerate(library.query_devices()):
        if facts["max_input_channels"]:
            names[number] = facts["name"]
            host_apis[number] = library.query_hostapis(facts["hostapi"])["name"]
    return names, host_apis


@contextmanager
def sound_device(wanted: str | None, rate: int | None) -> Iterator[Stream]:
    """Record up to two channels of a device. The defaults are the system's input and its rate."""
    library = _library()
    names, host_apis = _inputs(library)
    if not names:
        raise PitchpriorError(f"no sound device has an input. Connect one, {_OR_PIPE}.")
    number = library.default.device[0]
    if wanted is not None:
        number = chosen(wanted, names, "sound device", host_apis)
    if number not in names:
        raise PitchpriorError("there is no default input. Choose a --device from `listen --list`.")
    facts, name = library.query_devices(number), f"the sound device {names[number]}"
    queue: SimpleQueue[_Capture] = SimpleQueue()

    def receive(block: Array, _frames: int, times: Any, status: Any) -> None:
        device_s = getattr(times, "inputBufferAdcTime", 0.0)
        queue.put(_Capture(block.copy(), status.input_overflow, device_s, time.monotonic()))

    hz = rate or round(facts["default_samplerate"])
    try:
        with muted_stderr():
            stream = library.InputStream(
                samplerate=hz,
                blocksize=hz // _BLOCKS_PER_S,
                device=number,
                channels=min(facts["max_input_channels"], 2),
                latency="low",
                callback=receive,
            )
            stream.start()
    except library.PortAudioError as error:
        raise PitchpriorError(
            f"{name} cannot be opened at {hz} Hz ({error}). "
            "Close other programs that use it, or choose another --rate or --device."
        ) from error
    try:
        yield Stream(name, hz, _blocks(queue, name, hz), clocked=True)
    finally:
        with muted_stderr():
            stream.close()


def _blocks(queue: SimpleQueue[_Capture], name: str, rate: int) -> Iterator[Array]:
    """Yield the captured audio, with silence for lost audio so that later times stay right."""
    warned, last = False, None
    while queue.qsize() < _LONGEST_BACKLOG_S * _BLOCKS_PER_S:
        try:
            capture = queue.get(timeout=_LONGEST_WAIT_S)
        except Empty:
            raise PitchpriorError(
                f"{name} has given no audio for {_LONGEST_WAIT_S} s. Check its connection."
            ) from None
        if capture.overflowed and last:
            if not warned:
                warned = True
                warn(
                    f"{name}: this machine fell behind and lost some audio, so notes may be "
                    "missing there. Close other programs."
                )
            lost = round(_seconds_between(last, capture) * rate) - len(last.samples)
            for start in range(0, lost, rate):
                yield np.zeros((min(rate, lost - start), *last.samples.shape[1:]), np.float32)
        yield (last := capture).samples
    raise PitchpriorError(
        f"{name}: this machine has fallen {_LONGEST_BACKLOG_S} s behind the audio. "
        "Close other programs, or record first and use `pitchprior transcribe`."
    )


def _seconds_between(earlier: _Capture, later: _Capture) -> float:
    if later.device_s > earlier.device_s > 0:
        return later.device_s - earlier.device_s
    return later.arrived_s - earlier.arrived_s
