"""The waveform engine: accuracy, speed against the paper's recipe, and growth."""

import os
import sys
import tempfile
from argparse import Namespace
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np

from benchmarks.measure import ROOT, Figure, median_seconds, process_cost
from pitchprior.experiment.config import Config, load_config
from pitchprior.experiment.evaluate import evaluate, separation_scores
from pitchprior.experiment.fit import fit
from pitchprior.experiment.prepare import prepare
from pitchprior.experiment.project import lay_out
from pitchprior.experiment.recording import Excerpt, Recording, Truth
from pitchprior.experiment.separate import separate
from pitchprior.experiment.train import train
from pitchprior.io.audio import RATE

_RECIPE_KERNELS = {"partials": 15, "min_height": 0.025, "exponent": 1.0}
_RECIPE_SOLVER = {"solver": "lbfgs", "lbfgs": {"quadrature": "joint"}}


def load(data: str = "guitar") -> tuple[Config, Recording, Truth]:
    config = load_config(ROOT, data=data)
    strict = config.download.model_copy(update={"strict": True})  # a stand-in would prove nothing
    return config, *prepare(config.model_copy(update={"download": strict}), ROOT)


def f_measure(cell: Config, recording: Recording, truth: Truth) -> float:
    trained = train(recording, fit(recording, cell)[0], cell)
    return evaluate(recording, truth, trained, cell).metrics["f_measure"]


def training_seconds(cell: Config, recording: Recording, repeats: int = 5) -> float:
    instrument = fit(recording, cell)[0]
    return median_seconds(lambda: train(recording, instrument, cell), repeats)


def accuracy(_: Namespace) -> Iterator[Figure]:
    for data in ("guitar", "piano"):
        config, recording, truth = load(data)
        for model in ("sig", "sof", "loo"):
            score = f_measure(config.for_cell(model, "fl"), recording, truth)
            yield Figure(f"{data}_{model}_f", f"F of FL under {model.upper()}, {data}", score, "%")
        trained = separate(recording, config)
        ratio = separation_scores(trained.sources, truth)["mean"]
        yield Figure(f"{data}_si_sdr_db", f"Mean SI-SDR, {data}", ratio, "dB")
        yield Figure(f"{data}_separation_s", f"Separating 14 s, {data}", trained.seconds, "s")
    cell = config.for_cell("sig", "fl")
    seconds = median_seconds(lambda: fit(recording, cell)) / len(recording.isolated)
    yield Figure("fl_s_per_note", "FL, per note", seconds, "s")


def recipe(options: Namespace) -> Iterator[Figure]:
    config, recording, truth = load()
    ours = config.for_cell("sig", "fl")
    paper = load_config(ROOT, waveform=_RECIPE_SOLVER).for_cell("sig", "fl")
    learner = paper.learners["fl"].model_copy(update=_RECIPE_KERNELS)
    paper = paper.model_copy(update={"learners": {"fl": learner}})
    pair = recording.tests["pair"]
    fast = training_seconds(ours, recording) / sum(stop - start for start, stop in pair.spans)
    chord = pair.spans[-1][0]
    window = replace(recording, tests={"pair": Excerpt(pair.pitches, [[chord, chord + 1]])})
    slow = training_seconds(paper, window, repeats=1)
    yield Figure("recipe_s_per_s", "The paper's recipe, per second of audio", slow, "s")
    yield Figure("structured_s_per_s", "The structured solver, per second of audio", fast, "s")
    yield Figure("recipe_speedup", "Speed against the recipe, SIG with FL", slow / fast, "times")
    if options.score_recipe:
        yield Figure("recipe_f", "F of the recipe", f_measure(paper, recording, truth), "%")


def _looped(times: int) -> tuple[Config, Recording]:
    config, recording, _ = load()
    samples = np.tile(recording.samples, times)
    whole = Excerpt(recording.tests["whole"].pitches, [[0, len(samples) / RATE]])
    return config.for_cell("sig_all", "fl"), replace(
        recording, samples=samples, tests={"whole": whole}
    )


def length(_: Namespace) -> Iterator[Figure]:
    short, long = (training_seconds(*_looped(times)) for times in (1, 10))
    yield Figure("three_pitches_real_time", "Three pitches at once", 14 / short, "times real time")
    yield Figure("length_time_ratio", "Time for 140 s over time for 14 s", long / short)
    for times in (1, 10):
        megabytes = process_cost([sys.executable, "-m", "benchmarks.waveform", str(times)])[1]
        yield Figure(f"peak_mb_{14 * times}_s", f"Peak memory for {14 * times} s", megabytes, "MB")


def pipeline(_: Namespace) -> Iterator[Figure]:
    mirrors = [str(ROOT / mirror) for mirror in load()[0].download.mirrors]
    mirrors.append(os.environ.get("PITCHPRIOR_DATA_MIRROR", ""))
    with tempfile.TemporaryDirectory() as folder:
        lay_out(Path(folder))
        environment = ["env", "-u", "MLFLOW_TRACKING_URI"]
        environment.append(f"PITCHPRIOR_DATA_MIRROR={os.pathsep.join(mirrors)}")
        command = [*environment, sys.executable, "-m", "pitchprior", "reproduce", folder]
        seconds, megabytes = process_cost(command)
    yield Figure("repro_s", "Whole `dvc repro`", seconds, "s")
    yield Figure("repro_peak_mb", "Peak memory of its largest stage", megabytes, "MB")


if __name__ == "__main__":  # the process whose memory `length` measures
    looped_cell, looped = _looped(int(sys.argv[1]))

    train(looped, fit(looped, looped_cell)[0], looped_cell)
