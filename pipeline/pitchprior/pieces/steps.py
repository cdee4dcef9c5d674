"""The stages of pieces/dvc.yaml, up to the scores. A set that cannot be had stays empty."""

import os
import shutil
import subprocess
import time
from pathlib import Path

import numpy as np

from pitchprior.calibration.inputs import gather, label_file
from pitchprior.calibration.learn import learn, sampler_sounds
from pitchprior.calibration.material import Material, collect
from pitchprior.calibration.remix import sampled_music
from pitchprior.core.console import progress, warn
from pitchprior.core.files import require_writable, write_json, write_text
from pitchprior.core.instrument import Instrument
from pitchprior.core.notes import Note
from pitchprior.experiment.fetch import UnreachableError
from pitchprior.io.audio import SUFFIXES, open_audio
from pitchprior.io.labels import read_notes
from pitchprior.io.writers import write_notes
from pitchprior.pieces.ablation import variants
from pitchprior.pieces.baseline import PlainNmf
from pitchprior.pieces.sets import link_files
from pitchprior.spectral.engine import find_notes
from pitchprior.spectral.model import model_of
from pitchprior.spectral.source import Source
from pitchprior.transcription import Transcriber, onset_threshold

WORK = Path("artifacts", "pieces")


def basic_pitch_command() -> str | None:
    return shutil.which(os.environ.get("BASIC_PITCH", "basic-pitch"))


def recordings(name: str) -> list[Path]:
    return sorted(path for path in (WORK / name / "data").glob("test/*") if path.suffix in SUFFIXES)


def reference_notes(recording: Path) -> list[Note]:
    return read_notes(label_file(recording) or recording)


def download(name: str) -> None:
    folder = WORK / name / "data"
    write_text(folder / "basic_pitch.txt", f"{basic_pitch_command()}\n")  # DVC sees it appear
    try:
        for part in ("calibration", "test"):  # a set counts as present once its test is
            link_files(Path.cwd(), name, part, folder / part)
    except UnreachableError as error:
        warn(f"{name} is left out: {error}.")


def calibrate(name: str) -> None:
    folder = WORK / name / "instrument"
    require_writable(folder)
    if recordings(name):
        started = time.perf_counter()
        learn(_material(name)).save(folder / "instrument.json")
        write_json(folder / "time.json", {"calibration_s": time.perf_counter() - started})


def transcribe(name: str) -> None:
    folder, paths = WORK / name / "notes", recordings(name)
    require_writable(folder)
    if not paths:
        return
    instrument = Instrument.load(WORK / name / "instrument" / "instrument.json")
    material, model = _material(name), model_of(instrument)
    tuning = material.pieces or [
        sampled_music(np.random.default_rng(0), sampler_sounds(material), 120)
    ]
    baseline, ablated = PlainNmf(model.templates, tuning), variants(instrument)
    for path in progress(paths, name):
        audio = open_audio(path)
        source = Source(audio, model)
        found = {
            "generic": Transcriber(None)(audio).notes,
            "calibrated": Transcriber(instrument)(audio).notes,
            "nmf": baseline(audio.read()),
        }
        found |= {
            k: find_notes(source, m, onset_threshold(), range(128)) for k, m in ablated.items()
        }
        for system, notes in found.items():
            write_notes(folder / system / f"{path.stem}.csv", notes, transcribed=True)


def basic_pitch(name: str) -> None:
    folder, command = WORK / name / "basic_pitch", basic_pitch_command()
    require_writable(folder)
    if command and recordings(name):
        arguments: list[str | Path] = [command, "--save-note-events", folder, *recordings(name)]
        subprocess.run(arguments, check=True, capture_output=True)


def _material(name: str) -> Material:
    return collect(gather([WORK / name / "data" / "calibration"]), None, True, None)
