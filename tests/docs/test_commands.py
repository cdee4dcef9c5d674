"""The `sh` blocks of the docs, run as written in a miniature study.

Blocks marked `bash` need a cluster, an installation or a server; other tests cover their paths.
"""

import json
import re

import yaml

from pitchprior import Note, read_notes
from pitchprior.io.writers import write_notes
from studies import Study
from support import DUET, ROOT, ffmpeg, play


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", (ROOT / "docs" / page).read_text(), re.DOTALL)


def run_page(study, page):
    scripts = blocks(page, "sh")
    assert scripts
    return "".join(study.run("bash", "-ec", script) for script in scripts)


def test_experiments_and_extending_pages(tmp_path):
    """In one study, so that they share its first `dvc repro`."""
    study = Study(tmp_path / "study", learners=["fl"], models=["sig"])
    for source in blocks("extending.md", "python"):
        (study.folder / source.split()[1]).write_text(source)  # its first line names it
    study.add_set("recital")
    with study.params() as params:
        params["datasets"] = {}
        for entry in map(yaml.safe_load, blocks("extending.md", "yaml")):
            for section, values in entry.items():
                params[section] |= values
    study.commit()

    scores = dict(re.findall(r"(?m)^(\S+).*: F (\S+)\. Results", run_page(study, "extending.md")))
    assert study.json("reports/grid.json")["f_measure"]["sig"]["sawtooth"] > 90
    assert float(scores["groups-fl"]) > 90 and float(scores["spectral-calibration"]) > 80
    assert float(scores["spectral-generic"]) > 70
    assert study.json("reports/grid.json")["beyond_paper"]["groups"]["fl"] > 90
    assert study.json("reports/grid.json")["beyond_paper"]["softplus"]["fl"] > 90
    assert "job 2 of 2" in run_page(study, "sweeps.md")

    output = run_page(study, "experiments.md")
    assert re.search(r"reports/metrics/ours\.json +sig-fl +\d", output)  # metrics diff
    assert (study.folder / "dvc_plots/index.html").exists()
    assert any((tmp_path / "store").rglob("*"))
    assert all(len(run.data.tags["mlflow.source.git.commit"]) == 40 for run in study.runs())


def test_the_tutorial_that_compares_two_learners(study):
    run_page(study, "tutorial-learners.md")
    runs = {run.info.run_name: run.data for run in study.runs()}
    assert set(runs) == {"sweep learner", "sig-tm fundamental=nominal", "sig-fl"}
    assert runs["sig-tm fundamental=nominal"].params["kernel.fundamental"] == "nominal"
    assert runs["sig-fl"].metrics["f_measure"] > 95
    assert (study.folder / "outputs/tutorial/1/piano_roll.png").exists()


def test_the_tutorial_on_the_model(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("MPLBACKEND", "agg")
    exec("\n".join(blocks("tutorial-model.md", "python")), {})
    figures = dict(re.findall(r"(\w+) at (\d+) dB", capsys.readouterr().out))
    assert int(figures["separated"]) > 15 and int(figures["bridged"]) > 20
    shown = re.findall(r"images/(\S+png)", (ROOT / "docs/tutorial-model.md").read_text())
    assert sorted(file.name for file in tmp_path.iterdir()) == sorted(shown)


def test_the_tutorial_from_a_recording_to_midi(study):
    (script,) = blocks("tutorial-midi.md", "python")
    (study.folder / script.split()[1]).write_text(script)
    output = run_page(study, "tutorial-midi.md")
    for shown in blocks("tutorial-midi.md", "text"):
        assert shown.splitlines()[0] in output
    played = read_notes(study.folder / "piece.csv")
    for folder in ("generic", "calibrated"):
        found = read_notes(study.folder / folder / "piece.mid")
        assert sorted(note.pitch for note in found) == sorted(note.pitch for note in played)


def test_transcribing_page(study):
    for pitch in (60, 64):
        play(study.folder / f"notes/note-{pitch}.wav", [Note(0.1, 1, pitch)])
    play(study.folder / "piece.wav", DUET)
    write_notes(study.folder / "piece.csv", DUET)
    assert "| piece | 100.0" in run_page(study, "transcribing.md")
    assert study.run("python", "-c", blocks("transcribing.md", "python")[0]).endswith("100.0\n")


def test_notating_page(study):
    script, example = blocks("notating.md", "python")
    (study.folder / script.split()[1]).write_text(script)
    assert blocks("notating.md", "text")[0] in run_page(study, "notating.md")
    assert study.run("python", "-c", example).startswith("E flat major (")


def test_listening_page(study):
    ffmpeg("-version")
    play(study.folder / "piece.wav", DUET)
    events = [json.loads(line) for line in re.findall(r"{.*", run_page(study, "listening.md"))]
    shown = json.loads(blocks("listening.md", "json")[0].splitlines()[0])
    assert len(events) == 2 * len(DUET) and list(events[0]) == list(shown)
    assert study.run("python", "-c", blocks("listening.md", "python")[0]).startswith("on 60 ")


def test_reviewing_page(study):
    play(study.folder / "piece.wav", DUET)
    write_notes(study.folder / "piece.csv", DUET)
    run_page(study, "reviewing.md")
    pages = ("out/piece.html", "mine.html", "errors.html", "passage/piece.html")
    assert all((study.folder / each).exists() for each in pages)
