"""Benchmark live transcription: CPU load, time per block, and memory and drift over an hour."""

import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import soundfile
import soxr

from benchmarks.material import copy_part, onset_errors, write_loop
from benchmarks.measure import COMMAND, Measurement, process_cost
from pitchprior.io.labels import read_notes
from pitchprior.transcription.listener import Listener

_BLOCK_S, _EXCERPT_S = 0.02, 40
_HOUR_RATE = 11_025  # Hz; a frame is a fractional number of samples here, which exposes drift


def listening() -> Iterator[Measurement]:
    """Measure the CPU load and the time per block, at three sample rates."""
    with tempfile.TemporaryDirectory() as scratch:
        copy_part("piano-close", "test", folder := Path(scratch, "test"))
        pieces = [soundfile.read(path) for path in sorted(folder.glob("*.flac"))]
    for rate in (16_000, 44_100, 48_000):
        seconds, processor_s = [], 0.0
        for samples, own_rate in pieces:
            excerpt = soxr.resample(samples[: _EXCERPT_S * own_rate], own_rate, rate)
            listener, size = Listener(rate), round(_BLOCK_S * rate)
            processor_s -= time.process_time()
            for start in range(0, len(excerpt), size):
                started = time.perf_counter()
                listener.push(excerpt[start : start + size])
                seconds.append(time.perf_counter() - started)
            processor_s += time.process_time()
        share, at = processor_s / (len(seconds) * _BLOCK_S), f"at {rate / 1000:g} kHz"
        yield Measurement(f"listen_{rate}_share", f"Share of one core while listening {at}", share)
        label = f"Time to process a 20 ms block {at}, 95th percentile"
        milliseconds = 1000 * float(np.percentile(seconds, 95))
        yield Measurement(f"listen_{rate}_p95_ms", label, milliseconds, "ms")


def live_hour() -> Iterator[Measurement]:
    """Measure the peak memory and the onset errors over an hour of piped audio."""
    with tempfile.TemporaryDirectory() as folder:
        for minutes in (6, 60):
            write_loop(pcm := Path(folder, f"{minutes}.raw"), minutes, _HOUR_RATE, 1)
            take = pcm.with_suffix(".mid")
            command = (*COMMAND, "listen", "-", "--rate", str(_HOUR_RATE), "-o", take)
            label = f"Peak memory, listening for {minutes} minutes"
            megabytes = process_cost(command, pcm).megabytes
            yield Measurement(f"listen_{minutes}_mb", label, megabytes, "MB")
        yield from onset_errors(read_notes(take), "listen_", "listening")
