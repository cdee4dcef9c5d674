"""The live mode: its share of a core, its time per block, and an hour of it."""

import tempfile
import time
from argparse import Namespace
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import soundfile
import soxr

from benchmarks.material import copy_part, onset_errors, write_loop
from benchmarks.measure import COMMAND, Measurement, process_cost
from pitchprior.io.labels import read_notes
from pitchprior.transcription.listener import Listener

_BLOCK_S, _HEARD_S = 0.02, 40
_HOUR_RATE = 11_025  # a frame is no whole number of its samples, which would show any drift


def listening(_: Namespace) -> Iterator[Measurement]:
    """The processor's load and the time per block, at three rates."""
    with tempfile.TemporaryDirectory() as scratch:
        copy_part("piano-close", "test", folder := Path(scratch, "test"))
        pieces = [soundfile.read(path) for path in sorted(folder.glob("*.flac"))]
    for rate in (16_000, 44_100, 48_000):
        seconds, processor_s = [], 0.0
        for samples, own_rate in pieces:
            heard = soxr.resample(samples[: _HEARD_S * own_rate], own_rate, rate)
            listener, size = Listener(rate), round(_BLOCK_S * rate)
            processor_s -= time.process_time()
            for start in range(0, len(heard), size):
                started = time.perf_counter()
                listener.push(heard[start : start + size])
                seconds.append(time.perf_counter() - started)
            processor_s += time.process_time()
        share, at = processor_s / (len(seconds) * _BLOCK_S), f"at {rate / 1000:g} kHz"
        yield Measurement(f"listen_{rate}_share", f"Share of one core, {at}", share)
        label = f"95th percentile of a 20 ms block, {at}"
        yield Measurement(
            f"listen_{rate}_p95_ms", label, 1000 * float(np.percentile(seconds, 95)), "ms"
        )


def live_hour(_: Namespace) -> Iterator[Measurement]:
    """Memory and onset errors over an hour of piped audio."""
    with tempfile.TemporaryDirectory() as folder:
        for minutes in (6, 60):
            write_loop(pcm := Path(folder, f"{minutes}.raw"), minutes, _HOUR_RATE, 1)
            take = pcm.with_suffix(".mid")
            command = (*COMMAND, "listen", "-", "--rate", str(_HOUR_RATE), "-o", take)
            label = f"Peak memory, listening for {minutes} minutes"
            yield Measurement(
                f"listen_{minutes}_mb", label, process_cost(command, pcm).megabytes, "MB"
            )
        yield from onset_errors(read_notes(take), "listen_")
