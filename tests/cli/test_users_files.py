"""No command changes or removes a file that it did not write."""

import os
import random
import signal
import subprocess
import sys
from contextlib import suppress

import pytest
import soundfile

from pitchprior import Note, PitchpriorError
from pitchprior.cli import main
from pitchprior.core.files import staged
from pitchprior.io.destination import Destination
from pitchprior.io.midi_writer import write_midi
from pitchprior.io.writers import write_notes
from support import DUET, RATE, play

SHORT = [Note(0.05, 0.4, 60)]
USERS = ["A.wav", "A.mid", "A/1.wav", "A/60.wav", "B.flac", "B.csv", "out/B/notes.txt", "out/C"]
USERS += ["C.wav", "C.mid.wav", "C4.wav", "out/.mine.partial/kept.wav", "x.png.wav"]


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def a_command(chance, files):
    def some(*flags):
        return [flag for flag in flags if chance.random() < 0.6]

    inputs = chance.sample([".", "A", *files], chance.randint(1, 2))
    command = chance.choice(["transcribe", "transcribe", "notate", "calibrate"])
    if command == "calibrate":
        output = chance.choice([*(name for name in inputs if name in files), "x.png"])
        return [command, *inputs, "-o", output, "--plot", *some("--overwrite")]
    flags = some("--stems", "--sonify", "--format=notes") if command == "transcribe" else []
    return [command, *inputs, "-o", chance.choice([".", "out", "A"]), *flags, *some("--overwrite")]


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(12))
def test_whatever_the_inputs_flags_and_folder(tmp_path, monkeypatch, seed):
    chance = random.Random(seed)
    files = chance.sample(USERS, 8)
    for path in map(tmp_path.joinpath, files):
        path.parent.mkdir(parents=True, exist_ok=True)
        write = {".wav": play, ".flac": play, ".mid": write_midi}.get(path.suffix, write_notes)
        write(path, SHORT)
    before = contents(tmp_path)
    monkeypatch.chdir(tmp_path)
    for _ in range(4):
        with suppress(SystemExit):  # many of these commands are refused
            main(command := a_command(chance, files))
        assert before.items() <= contents(tmp_path).items(), command
        assert not list(tmp_path.rglob(".pitchprior-*"))


def test_only_its_own_stems_are_replaced(cli, tmp_path):
    command = (
        "transcribe",
        play(tmp_path / "A.wav", DUET),
        "-o",
        tmp_path,
        "--stems",
        "--overwrite",
    )
    cli(*command)
    soundfile.write(
        tmp_path / "A/64.wav", [0.0], RATE, "FLOAT"
    )  # as an earlier release's, unmarked
    cli(*command, "--max-pitch", 60)
    assert [path.name for path in (tmp_path / "A").iterdir()] == ["60.wav"]
    mine = play(tmp_path / "A/1.wav", SHORT, subtype="FLOAT")
    assert "other files" in cli(*command, status=1) and mine.exists()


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
