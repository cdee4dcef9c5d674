"""The waveform engine: accuracy, speed against the paper's recipe, and growth."""

import sys
import tempfile
import time
import tracemalloc
from argparse import Namespace
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np

from benchmarks.cells import Trial
from benchmarks.material import with_mirrors
from benchmarks.measure import COMMAND, Measurement, median_seconds, process_cost
from pitchprior.core.draws import NO_DRAW
from pitchprior.experiment.data.dataset import Dataset
from pitchprior.experiment.study.layout import lay_out


def accuracy(_: Namespace) -> Iterator[Measurement]:
    """FL's scores, its time, and separation on the paper's two recordings."""
    for data in ("guitar", "piano"):
        for model in ("sig", "sof", "loo"):
            score = Trial.of(f"data={data}", f"model={model}").metrics["f_measure"]
            yield Measurement(
                f"{data}_{model}_f", f"F of FL under {model.upper()}, {data}", score, "%"
            )
        trial = Trial.of(f"data={data}", separating=True)
        yield Measurement(f"{data}_si_sdr_db", f"Mean SI-SDR, {data}", trial.si_sdr_db(), "dB")
        seconds = median_seconds(trial.estimates, 1)
        yield Measurement(f"{data}_separation_s", f"Separating 14 s, {data}", seconds, "s")
    trial = Trial.of()
    seconds = median_seconds(lambda: trial.learner.instrument(trial.dataset)) / len(
        trial.dataset.isolated
    )
    yield Measurement("fl_s_per_note", "FL, per note", seconds, "s")


def recipe(options: Namespace) -> Iterator[Measurement]:
    """Our solver's speed against the authors', under both of its quadratures."""
    ours = Trial.of()
    spans = ours.dataset.recordings[0].tests["pair"].spans
    fast = median_seconds(ours.estimates) / sum(stop - start for start, stop in spans)
    yield Measurement("structured_s_per_s", "The structured solver, per second of audio", fast, "s")
    for rule, key in (("joint", "recipe"), ("factored", "factored")):
        window = Trial.of("recipe=paper", f"waveform.lbfgs.quadrature={rule}").on(
            spans[-1][0], spans[-1][0] + 1
        )
        slow = median_seconds(window.estimates, repeats=1)
        yield Measurement(f"{key}_s_per_s", f"The paper's recipe, {rule} quadrature", slow, "s")
        yield Measurement(f"{key}_speedup", f"Speed against it, {rule}", slow / fast, "times")
    if options.score_recipe:
        yield Measurement(
            "recipe_f",
            "F of one run of the recipe",
            Trial.of("recipe=paper").metrics["f_measure"],
            "%",
        )


def keyboard(_: Namespace) -> Iterator[Measurement]:
    """SIG alone over all 88 keys, on the quartet: its processor time, and how its memory grows."""
    trial = Trial.of("data=quartet", "model=sig_all")
    first = trial.dataset.recordings[0]

    def transcribe(times: int) -> None:  # with no material, so that no decision is fitted
        looped = replace(first, source=np.tile(first.samples, times))
        list(trial.model.train(Dataset("", "", [looped]), trial.instrument, NO_DRAW))

    transcribe(1)
    started = time.process_time()
    transcribe(4)
    seconds = (time.process_time() - started) / (4 * first.duration)
    yield Measurement("keyboard_s_per_s", "SIG on 88 keys, per second of audio", seconds, "s")
    for times in (1, 10):
        tracemalloc.start()
        transcribe(times)
        megabytes = tracemalloc.get_traced_memory()[1] / 1e6
        tracemalloc.stop()
        label = f"Its arrays' peak for {times * first.duration:.0f} s"
        yield Measurement(f"keyboard_{times}_mb", label, megabytes, "MB")


def _looped(times: int) -> Trial:
    trial = Trial.of("model=sig_all")
    return trial.on(0, 14 * times, source=np.tile(trial.dataset.recordings[0].samples, times))


def length(_: Namespace) -> Iterator[Measurement]:
    """How time and memory grow with the recording."""
    short, long = (median_seconds(_looped(times).estimates) for times in (1, 10))
    yield Measurement(
        "three_pitches_real_time", "Three pitches at once", 14 / short, "times real time"
    )
    yield Measurement("length_time_ratio", "Time for 140 s over time for 14 s", long / short)
    for times in (1, 10):
        megabytes = process_cost(
            [sys.executable, "-m", "benchmarks.waveform", str(times)]
        ).megabytes
        yield Measurement(
            f"peak_mb_{14 * times}_s", f"Peak memory for {14 * times} s", megabytes, "MB"
        )


def pipeline(_: Namespace) -> Iterator[Measurement]:
    """The whole of `dvc repro`, in a new study."""
    with tempfile.TemporaryDirectory() as folder:
        lay_out(Path(folder))
        seconds, megabytes = process_cost([*with_mirrors(), *COMMAND, "reproduce", folder])
    yield Measurement("repro_s", "Whole `dvc repro`", seconds, "s")
    yield Measurement("repro_peak_mb", "Peak memory of its largest stage", megabytes, "MB")


if __name__ == "__main__":  # the process whose memory `length` measures
    _looped(int(sys.argv[1])).estimates()
