"""Run the benchmarks, log them to MLflow and write reports/benchmark.md."""

import argparse
import platform
import uuid

from benchmarks import listening, polyphony, release, transcription, waveform
from benchmarks.measure import ROOT, Figure
from pitchprior.core.console import plain_messages, table, warn
from pitchprior.core.errors import UnavailableError
from pitchprior.core.files import write_text
from pitchprior.core.threads import thread_count
from pitchprior.experiment.config import paths
from pitchprior.experiment.config.params import read_tracking
from pitchprior.experiment.tracking.record import Record
from pitchprior.experiment.tracking.tracker import Tracker

PARTS = {
    part.__name__: part
    for part in (
        *(waveform.accuracy, waveform.length, polyphony.polyphony),
        *(waveform.pipeline, waveform.recipe, release.against_release, waveform.keyboard),
        *(transcription.pieces, transcription.streaming),
        *(listening.listening, listening.live_hour),
    )
}


def main() -> None:
    parser = argparse.ArgumentParser(prog="make benchmark", description=__doc__)
    parser.add_argument("--only", nargs="+", choices=PARTS, default=list(PARTS))
    parser.add_argument(
        "--score-recipe", action="store_true", help="run the paper's recipe on the whole test"
    )
    options = parser.parse_args()
    tracker = Tracker(read_tracking(ROOT).branch("benchmark"), ROOT)
    figures: list[Figure] = []
    for name in options.only:
        try:
            for figure in PARTS[name](options):
                print(f"{figure.label}: {figure}", flush=True)
                figures.append(figure)
        except UnavailableError as error:
            warn(f"{name} is left out: {error}.")
    machine = {"cores": thread_count(), "machine": platform.machine()}
    rows = [("Measure", "Value"), *((figure.label, figure) for figure in figures)]
    target = ROOT / paths.REPORTS / "benchmark.md"
    write_text(target, f"{table(rows)}\n\nOn {machine['cores']} cores ({machine['machine']}).\n")
    values = {figure.key: figure.value for figure in figures}
    run = Record("benchmark", uuid.uuid4().hex, machine, values, files=[target.name])
    tracker.log(run, target.parent)
    print(f"\nThe table is in {target}")


with plain_messages():
    main()
