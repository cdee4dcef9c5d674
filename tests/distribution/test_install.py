"""The full wheel and the lite package, each in an environment that is never activated."""

import json
import re
import subprocess
import sys
import sysconfig
import tomllib
import venv
import zipfile

import numpy as np
import pytest
from packaging.requirements import Requirement

import pitchprior
from pitchprior import Listener, Note, read_notes
from pitchprior.core import edition
from pitchprior.io.writers import write_notes
from studies import Study
from support import DUET, RATE, ROOT, ffmpeg, melody, named_notes, note_f, play

EVERY_COMMAND = """
import sys
from pitchprior.cli import main
for command in sys.argv[1:]:
    assert main(command.split()) == 0, command
"""


def runner(target, tmp_path):
    """Runs the Python that this target of make installs, outside the checkout."""
    python = ROOT / f".venv-{target}/bin/python"
    if not python.exists():
        pytest.skip(f"`make {target}` has not been run")

    def run(*arguments, status=0, stdin=None):
        command = [python, *arguments]
        done = subprocess.run(command, cwd=tmp_path, stdin=stdin, capture_output=True, text=True)
        assert done.returncode == status and "Traceback" not in done.stderr, done.stderr
        return done.stdout + done.stderr

    return run


@pytest.fixture
def lite(tmp_path):
    return runner("lite", tmp_path)


def test_an_installed_wheel_reproduces_the_grid(tmp_path):
    build = [sys.executable, "-m", "build", "--no-isolation", "--outdir", tmp_path, ROOT]
    subprocess.run(build, check=True, capture_output=True)
    (wheel,) = tmp_path.glob("*.whl")
    venv.create(tmp_path / "env", symlinks=True)
    (packages,) = tmp_path.glob("env/lib/*/site-packages")
    with zipfile.ZipFile(wheel) as archive:
        names = {name.partition("/")[0] for name in archive.namelist()}
        archive.extractall(packages)
    (metadata,) = packages.glob("*.dist-info/METADATA")
    assert {"soxr", "dvc"} <= set(re.findall(r"Requires-Dist: (\w+)", metadata.read_text()))
    assert {name for name in names if not name.endswith(".dist-info")} == {"pitchprior"}
    # The dependencies are borrowed, as tests reach no registry. The checkout is not among them.
    (packages / "dependencies.pth").write_text(sysconfig.get_path("purelib"))
    command = (tmp_path / "env/bin/python", "-m", "pitchprior")

    def init(folder):
        subprocess.run([*command, "init", folder], check=True, cwd=tmp_path)

    study = Study(tmp_path / "study", learners=["fl"], models=["sig"], create=init, store=False)
    study.bin = tmp_path / "nowhere"
    study.run(*command, "reproduce", study.folder)
    assert study.json("reports/grid.json")["f_measure"]["sig"]["fl"] > 95
    assert (study.folder / "pipeline/pitchprior").resolve() == packages / "pitchprior"


def test_lite_finds_the_same_notes_on_numpy_2(lite, cli, tmp_path):
    facts = (
        "import numpy, pitchprior; from pitchprior import *; print(numpy.__version__, pitchprior)"
    )
    assert re.match(r"[2-9]\..*site-packages", lite("-c", facts))
    notes = melody(0, seconds=5)  # just enough notes to fine-tune the networks
    assert len(notes) > 20
    write_notes(play(tmp_path / "learn/a.wav", notes).with_suffix(".csv"), notes)
    piece = play(tmp_path / "piece.flac", melody(1))
    instrument = tmp_path / "learnt.json"
    lite("-m", "pitchprior", "calibrate", tmp_path / "learn", "-o", instrument, "--plot")
    extras = ["--plot", "--stems", "--sonify", "--pitch-bends", "--format", "jams,notes,frames"]
    options = ("--instrument", instrument, "-o")
    lite("-m", "pitchprior", "transcribe", piece, *options, tmp_path / "lite", *extras)
    cli("transcribe", piece, *options, tmp_path / "full")
    output = lite("-m", "pitchprior", "score", "full/piece.csv", "lite/piece.jams", "--json")
    assert json.loads(output)["note_f_measure"] == 100
    assert note_f(melody(1), read_notes(tmp_path / "lite/piece.csv")) > 95


def test_lite_infers_the_same_posterior_without_numba(lite, tmp_path):
    piece = play(tmp_path / "piece.wav", DUET)
    lite("-c", "import pitchprior; pitchprior.infer('piece.wav', None).save('a.npz')")
    expected = pitchprior.infer(piece, None).activation
    np.testing.assert_allclose(np.load(tmp_path / "a.npz")["activation"], expected, atol=0.02)


def test_lite_listens_as_the_full_package_does(lite, tmp_path):
    pcm = play(tmp_path / "piece.raw", melody(1), subtype="PCM_16", endian="LITTLE")
    with pcm.open("rb") as stdin:
        lite("-m", "pitchprior", "listen", "-", "-o", "take.csv", stdin=stdin)
    events = Listener(RATE).push(np.fromfile(pcm, "<i2"))
    full = [Note(e.time_s, e.heard_s, e.pitch) for e in events if e.event == "on"]
    assert note_f(full, read_notes(tmp_path / "take.csv")) == 100


def test_lite_works_on_the_lowest_versions_that_it_declares(tmp_path):
    lowest = runner("lite-lowest", tmp_path)
    named_notes(tmp_path / "learn", pitches=[60, 64])
    play(tmp_path / "a.flac", DUET, 44_100)
    pcm = play(tmp_path / "a.raw", DUET, subtype="PCM_16", endian="LITTLE")
    commands = [
        "listen - -o take.mid",
        "calibrate learn -o own.json",
        "transcribe a.flac --instrument own.json -o out --plot --stems --sonify --pitch-bends",
        "notate a.flac -o out",
        "score take.mid out/a.mid",
    ]
    with pcm.open("rb") as stdin:
        lowest("-c", EVERY_COMMAND, *commands, stdin=stdin)
    assert [note_f(DUET, read_notes(tmp_path / f)) for f in ("take.mid", "out/a.mid")] == [100, 100]


@pytest.mark.parametrize("target", ["lite", "lite-lowest"])
def test_lite_reads_m4a_and_mp3_with_no_other_program(target, tmp_path, monkeypatch):
    run = runner(target, tmp_path)
    ffmpeg("-i", play(tmp_path / "a.wav", DUET, 44_100), tmp_path / "a.m4a", tmp_path / "b.mp3")
    ffmpeg("-i", tmp_path / "a.wav", "-write_xing", 0, tmp_path / "c.mp3")
    monkeypatch.setenv("PATH", "")
    run("-m", "pitchprior", "transcribe", "a.m4a", "b.mp3", "c.mp3", "-o", "out")
    assert [note_f(DUET, read_notes(tmp_path / f"out/{stem}.csv")) for stem in "abc"] == [100] * 3


def test_every_dependency_has_a_lower_bound():
    small, full = (
        tomllib.loads((ROOT / folder / "pyproject.toml").read_text()) for folder in ("pipeline", "")
    )
    added = full["tool"]["hatch"]["metadata"]["hooks"]["custom"]["experiment"]
    declared = list(map(Requirement, small["project"]["dependencies"] + added))
    bounded = {each.name for each in declared if ">=" in str(each.specifier)}
    assert {each.name for each in declared} == bounded


@pytest.mark.parametrize("command", ["init study", "reproduce", "ui", "track"])
def test_lite_says_how_to_get_the_rest(lite, command):
    assert "`pip install .`" in lite("-m", "pitchprior", *command.split(), status=1)


def test_both_distributions_at_once_are_refused(cli, tmp_path, monkeypatch):
    monkeypatch.setattr(edition, "_SITE", tmp_path)
    (tmp_path / "pitchprior_lite-0.1.0.dist-info").mkdir()
    assert "both installed" not in cli("score", "a", "b", status=1)
    (tmp_path / "pitchprior-0.1.0.dist-info").mkdir()
    assert "pip uninstall pitchprior pitchprior-lite" in cli("score", "a", "b", status=1)
