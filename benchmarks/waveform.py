"""Benchmark the waveform engine: separation, solver speed, and scaling with pitches and length."""

import sys
import time
import tracemalloc
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from benchmarks.cells import Trial
from benchmarks.measure import Measurement, median_seconds, process_cost
from pitchprior.core.draws import NO_DRAW
from pitchprior.experiment.data.dataset import Dataset


def accuracy() -> Iterator[Measurement]:
    """Measure the quality and the time of source separation on the paper's two recordings."""
    for data in ("guitar", "piano"):
        trial = Trial.of(f"data={data}", separating=True)
        yield Measurement(f"{data}_si_sdr_db", f"Mean SI-SDR, {data}", trial.si_sdr_db(), "dB")
        seconds = median_seconds(trial.estimates, 1)
        yield Measurement(f"{data}_separation_s", f"Time to separate 14 s, {data}", seconds, "s")


def recipe() -> Iterator[Measurement]:
    """Time our solver, and the authors' solver under both quadrature rules."""
    ours = Trial.of()
    spans = ours.dataset.recordings[0].tests["pair"].spans
    seconds = median_seconds(ours.estimates) / sum(stop - start for start, stop in spans)
    yield Measurement("structured_s_per_s", "Time per second of audio, our solver", seconds, "s")
    start_s = spans[-1][0]
    for rule, key in (("joint", "recipe"), ("factored", "factored")):
        trial = Trial.of("recipe=paper", f"waveform.lbfgs.quadrature={rule}")
        seconds = median_seconds(trial.on(start_s, start_s + 1).estimates, repeats=1)
        label = f"Time per second of audio, the authors' solver with {rule} quadrature"
        yield Measurement(f"{key}_s_per_s", label, seconds, "s")


def recipe_score() -> Iterator[Measurement]:
    """Score one run of SIG-FL with the authors' settings, on the paper's test."""
    score = Trial.of("recipe=paper").metrics["f_measure"]
    yield Measurement("recipe_f", "Frame F of one run with the authors' settings", score, "%")


def keyboard() -> Iterator[Measurement]:
    """Measure the CPU time and the memory of SIG over all 88 piano keys, on the quartet."""
    trial = Trial.of("data=quartet", "model=sig_all")
    first = trial.dataset.recordings[0]

    def transcribe(times: int) -> None:  # without calibration data, so no regression is fitted
        looped = replace(first, source=np.tile(first.samples, times))
        list(trial.model.train(Dataset("", "", [looped]), trial.instrument, NO_DRAW))

    transcribe(1)
    started = time.process_time()
    transcribe(4)
    seconds = (time.process_time() - started) / (4 * first.duration)
    yield Measurement("keyboard_s_per_s", "CPU time per second of audio, 88 pitches", seconds, "s")
    for times in (1, 10):
        tracemalloc.start()
        transcribe(times)
        megabytes = tracemalloc.get_traced_memory()[1] / 1e6
        tracemalloc.stop()
        label = f"Peak array memory of SIG on 88 pitches, for {times * first.duration:.0f} s"
        yield Measurement(f"keyboard_{times}_mb", label, megabytes, "MB")


def _looped(times: int) -> Trial:
    trial = Trial.of("model=sig_all")
    return trial.on(0, 14 * times, source=np.tile(trial.dataset.recordings[0].samples, times))


def length() -> Iterator[Measurement]:
    """Measure how SIG's time and memory grow with the length of the recording."""
    short, long = (median_seconds(_looped(times).estimates) for times in (1, 10))
    yield Measurement("length_time_ratio", "Time of SIG, ratio of 140 s to 14 s", long / short)
    for times in (1, 10):
        cost = process_cost([sys.executable, "-m", "benchmarks.waveform", str(times)])
        label = f"Peak memory of SIG on {14 * times} s"
        yield Measurement(f"peak_mb_{14 * times}_s", label, cost.megabytes, "MB")


if __name__ == "__main__":  # the process whose memory `length` measures
    _looped(int(sys.argv[1])).estimates()
