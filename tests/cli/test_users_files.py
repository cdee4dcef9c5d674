"""No command or job changes or removes a file that it did not write."""

import os
import random
import shutil
import signal
import subprocess
import sys
from contextlib import suppress

import pytest

from pitchprior import Note, PitchpriorError
from pitchprior.cli import main
from pitchprior.core.files import staged
from pitchprior.io.destination import Destination
from pitchprior.io.ledger import LEDGER
from pitchprior.io.midi_writer import write_midi
from pitchprior.io.pairing import label_file
from pitchprior.io.writers import write_notes
from support import DUET, play

SHORT = [Note(0.05, 0.4, 60)]
USERS = ["A.wav", "A.mid", "A/1.wav", "A/60.wav", "B.flac", "B.csv", "out/B/notes.txt", "out/C"]
USERS += ["C.wav", "C.mid.wav", "C4.wav", "out/.mine.partial/kept.wav", "x.png.wav", "A.jams"]
USERS += ["A.musicxml", "B.beats.txt", "out/A.csv", "out/C.score.mid", "x.png", "B.notes.txt"]
JOBS_NAMES = ["notes.csv", "metrics.json", "sources/60.wav", "model/MLmodel", "model/mine.txt"]
JOBS_NAMES += ["model/data/code/a.py", "notes/b.csv", "sweep.csv", "0/error.json", "0/notes.csv"]


def contents(folder):
    files = (path for path in folder.rglob("*") if path.is_file() and path.name != LEDGER)
    return {path: path.read_bytes() for path in files}


def plant(folder, names):
    for path in map(folder.joinpath, names):
        path.parent.mkdir(parents=True, exist_ok=True)
        write = {".wav": play, ".flac": play, ".mid": write_midi}.get(path.suffix, write_notes)
        write(path, SHORT)
    return contents(folder)


def edit_a_result(chance, folder, users):
    """It then belongs to the user too. x.json is the one that a command line names outright."""
    if results := sorted(contents(folder).keys() - users.keys() - {folder / "x.json"}):
        (file := chance.choice(results)).write_bytes(file.read_bytes() + b"\n")
        users[file] = file.read_bytes()


def a_command(chance, files):
    def some(*flags):
        return [flag for flag in flags if chance.random() < 0.7]

    inputs = chance.sample([".", "A", *files], chance.randint(1, 2))
    command = chance.choice(["transcribe", "transcribe", "notate", "notate", "calibrate"])
    if command == "calibrate":
        output = chance.choice([*(name for name in inputs if name in files), "x.json"])
        return [command, *inputs, "-o", output, "--plot", *some("--overwrite")]
    flags = some("--stems", "--sonify", "--format=notes", "--format=jams")
    flags = flags if command == "transcribe" else []
    return [command, *inputs, "-o", chance.choice([".", "out", "A"]), *flags, *some("--overwrite")]


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(12))
def test_whatever_the_commands_their_inputs_flags_and_folders(tmp_path, monkeypatch, seed):
    chance = random.Random(seed)
    users = plant(tmp_path, files := chance.sample(USERS, 12))
    monkeypatch.chdir(tmp_path)
    for _ in range(5):
        with suppress(SystemExit):  # many of these commands are refused
            main(command := a_command(chance, [each for each in files if ".wav" in each]))
        assert users.items() <= contents(tmp_path).items(), command
        assert not list(tmp_path.rglob(".pitchprior-*"))
        edit_a_result(chance, tmp_path, users)


@pytest.mark.parametrize("seed", range(2))
def test_whatever_the_jobs_and_commands_in_one_folder(study, seed):
    chance, folder = random.Random(seed), study.folder / "out"
    shutil.copy(study.folder / "own/audio/duet.wav", study.folder / "notes.wav")
    steps = [
        ["python", "stages/run.py", "out_dir=out"],
        ["python", "stages/run.py", "out_dir=out", "model=nmf", "study.sources=false"],
        ["python", "stages/run.py", "out_dir=out", "-m", "model=loo"],
        ["pitchprior", "transcribe", "notes.wav", "-o", "out", "--overwrite"],
    ]
    folder.mkdir()
    users = {}
    for number, step in enumerate([steps[0], *chance.sample(steps, 4)]):
        process = study.start(*step)
        assert "Traceback" not in process.communicate()[0] and (number or not process.returncode)
        assert users.items() <= contents(folder).items(), step
        if chance.random() < 0.5:
            edit_a_result(chance, folder, users)
        else:
            name = chance.choice(JOBS_NAMES)
            users[folder / name] = plant(folder, [name])[folder / name]


def test_a_job_keeps_the_labels_that_it_is_scored_on(study):
    study.cell()
    results = contents(study.folder / "out")
    with pytest.raises(PitchpriorError, match="pitchprior's own estimate"):
        study.cell(own__labels=(estimate := str(study.folder / "out/notes.csv")))
    with pytest.raises(PitchpriorError, match=r"notes\.csv: it is an input.*another out_dir"):
        study.cell(own__labels=estimate, own__check_labels=False)
    assert contents(study.folder / "out") == results
    write_notes(study.folder / "out/notes.csv", DUET)
    with pytest.raises(PitchpriorError, match=r"notes\.csv: .*never replaced"):
        study.cell()


def test_one_result_of_a_recording_gives_no_right_to_the_users_other_files(cli, tmp_path):
    audio = play(tmp_path / "a.wav", DUET)
    users = plant(tmp_path, ["a.jams", "a.musicxml", "a.beats.txt"])
    cli("transcribe", audio, "-o", tmp_path)
    for command in (["transcribe", "--format=jams"], ["notate"]):
        assert "never replaced" in cli(*command, audio, "-o", tmp_path, "--overwrite", status=1)
    assert users.items() <= contents(tmp_path).items()
    assert label_file(audio).name == "a.jams"


def test_only_its_own_stems_are_replaced(cli, tmp_path):
    audio = play(tmp_path / "A.wav", DUET)
    command = ("transcribe", audio, "-o", tmp_path, "--stems", "--overwrite")
    cli(*command)
    cli(*command, "--max-pitch", 60)
    assert [path.name for path in (tmp_path / "A").iterdir()] == ["60.wav"]
    mine = play(tmp_path / "A/1.wav", SHORT, subtype="FLOAT")
    assert "never replaced" in cli(*command, status=1) and mine.exists()


def test_a_second_run_does_not_transcribe_the_results_of_the_first(cli, tmp_path):
    play(tmp_path / "a.wav", DUET)
    command = ("transcribe", tmp_path, "-o", tmp_path / "out", "--stems", "--sonify", "--overwrite")
    assert cli(*command) == cli(*command)


def test_calibrate_keeps_its_inputs_and_its_instrument(cli, tmp_path):
    audio = play(tmp_path / "piece.wav", DUET)
    write_notes(labels := audio.with_suffix(".csv"), DUET)
    for given, output in ((tmp_path, audio), (audio, labels)):
        assert "it is an input" in cli("calibrate", given, "-o", output, "--overwrite", status=1)
    assert "two results" in cli("calibrate", audio, "-o", tmp_path / "x.png", "--plot", status=1)


@pytest.mark.parametrize("overwrite", [False, True])
def test_of_two_commands_that_write_one_file_the_later_fails(tmp_path, overwrite):
    first, second = (Destination(tmp_path, [], overwrite).claim(["a.mid"]) for _ in range(2))
    with pytest.raises(PitchpriorError, match="has just written it"), second.writing() as later:
        (later / "a.mid").write_text("second")
        with first.writing() as scratch:
            (scratch / "a.mid").write_text("first")
    assert contents(tmp_path) == {tmp_path / "a.mid": b"first"}


def test_a_name_that_is_too_long_costs_no_other_result(cli, tmp_path):
    inputs = [play(tmp_path / f"{stem}.wav", SHORT) for stem in ("a" * 250, "b")]
    for command, flags in (("transcribe", ["--sonify"]), ("notate", [])):
        output = cli(command, *inputs, "-o", tmp_path / "out", *flags, status=1)
        assert "a shorter name" in output and "1 of 2 files failed" in output
    assert "too long" in cli("calibrate", inputs[1], "-o", tmp_path / ("a" * 300), status=1)


@pytest.mark.slow
def test_the_scratch_folder_of_a_killed_command_goes_and_that_of_a_living_one_stays(tmp_path):
    script = (
        "import pathlib, sys; from pitchprior.core.files import staged\n"
        "with staged(pathlib.Path(sys.argv[1])): print(flush=True); input()"
    )
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", script, tmp_path], **pipes) as other:
        other.stdout.readline()
        with staged(tmp_path):
            assert len(list(tmp_path.iterdir())) == 2
        os.kill(other.pid, signal.SIGKILL)
        other.wait()
    with staged(tmp_path) as scratch:
        assert list(tmp_path.iterdir()) == [scratch]
