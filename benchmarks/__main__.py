"""Run the benchmarks, log them to MLflow and write reports/benchmark.md and .json."""

import argparse
import platform
import uuid

from benchmarks import (
    calibration,
    large_set,
    listening,
    polyphony,
    review,
    transcription,
    uncertainty,
    waveform,
)
from benchmarks.measure import ROOT, Measurement
from pitchprior.core.console import plain_messages, table, warn
from pitchprior.core.errors import UnavailableError
from pitchprior.core.files import read_json, write_json, write_text
from pitchprior.core.threads import thread_count
from pitchprior.experiment.config import paths
from pitchprior.experiment.config.params import read_tracking
from pitchprior.experiment.tracking.record import Record
from pitchprior.experiment.tracking.tracker import Tracker

PARTS = {
    part.__name__: part
    for part in (
        *(waveform.accuracy, waveform.length, polyphony.polyphony),
        *(waveform.recipe, waveform.keyboard),
        *(transcription.pieces, transcription.notating, transcription.streaming),
        *(calibration.calibration, listening.listening, listening.live_hour),
        *(large_set.large_set, uncertainty.coverage, review.review),
    )
}


def main() -> None:
    """Run the parts that the command line names, or all of them."""
    parser = argparse.ArgumentParser(prog="make benchmark", description=__doc__)
    parser.add_argument("--only", nargs="+", choices=PARTS, default=list(PARTS))
    parser.add_argument(
        "--score-recipe", action="store_true", help="also score one run of the authors' settings"
    )
    options = parser.parse_args()
    tracker = Tracker(read_tracking(ROOT).branch("benchmark"), ROOT)
    measurements: list[Measurement] = []
    parts = [PARTS[name] for name in options.only]
    if options.score_recipe:
        parts.append(waveform.recipe_score)
    for part in parts:
        try:
            for measurement in part():
                print(f"{measurement.label}: {measurement}", flush=True)
                measurements.append(measurement)
        except UnavailableError as error:
            warn(f"the benchmark {part.__name__} was skipped: {error}.")
    machine = {"cores": thread_count(), "machine": platform.machine()}
    rows = [("Measurement", "Value"), *((each.label, each) for each in measurements)]
    target = ROOT / paths.REPORTS / "benchmark.md"
    write_text(target, f"{table(rows)}\n\nOn {machine['cores']} cores ({machine['machine']}).\n")
    values = {measurement.key: measurement.value for measurement in measurements}
    kept = target.with_suffix(".json")  # tracked by git, and read by `make tables`
    earlier = read_json(kept) if kept.exists() else {}
    write_json(kept, earlier | {key: float(f"{value:.4g}") for key, value in values.items()})
    run = Record("benchmark", uuid.uuid4().hex, machine, values, files=[target.name])
    tracker.log(run, target.parent)
    print(f"\nThe table is in {target}")


with plain_messages():
    main()
