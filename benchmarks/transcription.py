"""Benchmark the commands `transcribe` and `notate`, each as a whole process."""

import tempfile
from collections.abc import Iterator, Sequence
from pathlib import Path
from statistics import median

from benchmarks.material import copy_part, looped_notes, onset_errors, write_loop
from benchmarks.measure import COMMAND, Measurement, ProcessCost, process_cost
from pitchprior.core.console import warn
from pitchprior.experiment.models.basic_pitch import find_program
from pitchprior.io.labels import read_notes
from pitchprior.io.midi_writer import write_midi

_RATE = 44_100
_ROUNDS = 5


def pieces() -> Iterator[Measurement]:
    """Compare the time and memory of transcription with Basic Pitch's."""
    with tempfile.TemporaryDirectory() as scratch:
        folder, instrument = Path(scratch), Path(scratch, "piano.json")
        copy_part("piano-close", "calibration", folder / "calibration")
        process_cost((*COMMAND, "calibrate", folder / "calibration", "-o", instrument))
        copy_part("piano-close", "test", folder / "test")
        audio = sorted(folder.glob("test/*.flac"))

        def cost(before: Sequence[str | Path], after: Sequence[str | Path] = ()) -> ProcessCost:
            return process_cost([*before, tempfile.mkdtemp(dir=folder), *audio, *after])

        ours = (*COMMAND, "transcribe", "-o")
        commands: dict[str, tuple[Sequence[str], Sequence[str | Path]]] = {
            "calibrated": (ours, ("--instrument", instrument)),
            "generic": (ours, ()),
        }
        if rival := find_program():
            commands["Basic Pitch"] = ((rival,), ())
        else:
            warn("Basic Pitch is not installed, so it is left out. See docs/performance.md.")
        # The programs take turns, since the machine's speed drifts.
        rounds = [{name: cost(*each) for name, each in commands.items()} for _ in range(_ROUNDS)]
    for name in commands:
        seconds, megabytes = map(median, zip(*(costs[name] for costs in rounds)))
        yield Measurement(f"{name}_s", f"Time on piano-close/test, {name}", seconds, "s")
        yield Measurement(f"{name}_mb", f"Peak memory on piano-close/test, {name}", megabytes, "MB")
    for name in ("calibrated", "generic") if rival else ():
        ratio = median(costs["Basic Pitch"].seconds / costs[name].seconds for costs in rounds)
        yield Measurement(f"{name}_speedup", f"Speed-up over Basic Pitch, {name}", ratio, "times")


def notating() -> Iterator[Measurement]:
    """Compare the time of `notate` with that of `transcribe`, and time it on an hour of MIDI."""
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        copy_part("piano-close", "test", folder / "test")
        audio = sorted(folder.glob("test/*.flac"))

        def seconds(command: str, *inputs: Path) -> float:
            whole = [*COMMAND, command, *map(str, inputs), "-o", f"{folder}/out", "--overwrite"]
            return min(process_cost(whole).seconds for _ in range(3))

        for key, files in (("all", audio), ("one", audio[:1])):
            ratio = seconds("notate", *files) / seconds("transcribe", *files)
            label = f"Time ratio of notate to transcribe, on {key} of the piano-close/test pieces"
            yield Measurement(f"notate_{key}_ratio", label, ratio)
        for minutes in (6, 60):
            write_midi(folder / f"{minutes}.mid", looped_notes(minutes))
        short, hour = (seconds("notate", folder / f"{minutes}.mid") for minutes in (6, 60))
    yield Measurement("notate_hour_s", "Time to notate an hour of MIDI", hour, "s")
    yield Measurement("notate_hour_ratio", "Time to notate, ratio of 60 minutes to 6", hour / short)


def streaming() -> Iterator[Measurement]:
    """Measure the time, memory and onset errors of transcribing an hour of audio."""
    costs = {}
    with tempfile.TemporaryDirectory() as folder:
        for minutes in (6, 60):
            write_loop(path := Path(folder, f"{minutes}.wav"), minutes, _RATE, 2)
            costs[minutes] = process_cost([*COMMAND, "transcribe", path, "-o", folder])
        found = read_notes(Path(folder, "60.csv"))
    seconds, megabytes = costs[60]
    ratio = seconds / costs[6].seconds
    yield Measurement("hour_s", "Time to transcribe an hour at 44.1 kHz", seconds, "s")
    yield Measurement("hour_ratio", "Time to transcribe, ratio of 60 minutes to 6", ratio)
    yield Measurement("hour_mb", "Peak memory to transcribe an hour", megabytes, "MB")
    yield from onset_errors(found, "", "transcription")
