"""The chord test, `own.notes`, and the three experiments in miniature."""

import re
from dataclasses import replace
from functools import partial
from itertools import groupby, pairwise

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from pitchprior import Note, PitchpriorError, PitchpriorWarning
from pitchprior.core.files import checksum
from pitchprior.experiment.config.schema import Chords
from pitchprior.experiment.data.chords import mix
from pitchprior.experiment.tracking.standings import Scored, standings
from pitchprior.io.writers import write_notes
from support import DUET, RATE, ROOT, Study, play

PITCHES = range(48, 73, 3)
ALL = {"learners": ["tm", "ml", "fl"], "models": ["sig", "sof", "loo"]}
SMALL_ML = ("learners.ml.partials=3", "learners.ml.iterations=2", "learners.ml.segment_s=0.008")
SERIAL = ("hydra/launcher=basic", "out_dir=out")


@given(st.integers(0, 999))
def test_a_score_follows_its_rules(seed):
    samples, notes = mix(
        {p: np.full(2 * RATE, p / 100) for p in PITCHES}, Chords(seeds=[seed], duration_s=8)
    )
    chords = [list(chord) for _, chord in groupby(notes, lambda note: note.start)]
    for chord, following in pairwise(chords):
        (end,) = {note.end for note in chord}
        assert 1 <= len(chord) <= 4 and 0.299 < end - chord[0].start < 1.001
        assert not {note.pitch for note in chord} & {note.pitch for note in following}
        assert round(following[0].start - end, 3) in (0, 0.2)
        gain = 4 * samples[round(chord[0].start * RATE) + 9] / len(chord)
        assert 10 ** (-10 / 20) <= gain <= 1


def single_notes(study, pitches=(60, 64)):
    for pitch in pitches:
        play(study.folder / f"takes/{pitch}.wav", [Note(0.2, 1.2, pitch)], cents=3)
    return str(study.folder / "takes")


@pytest.mark.filterwarnings("ignore::pitchprior.PitchpriorWarning")
@pytest.mark.parametrize("apart", [False, True], ids=["isolated notes", "own.notes"])
@pytest.mark.parametrize("model", ["sig", "spectral"])
def test_the_labels_of_the_chords_change_nothing_but_the_score(study, model, apart):
    def outputs(labels):
        write_notes(study.folder / "own/labels/duet.csv", labels)
        metrics = study.cell(model=model, own__notes=single_notes(study) if apart else None).metrics
        files = [*study.folder.glob("out/sources/*"), *study.folder.glob("out/[kn]*.*")]
        return metrics["f_measure"], (metrics.get("threshold_db"), sorted(map(checksum, files)))

    wrong = [Note(0.3, 1.5, 71)] if apart else [*DUET[:2], replace(DUET[2], start=1.17, end=1.4)]
    (score, results), (other_score, other_results) = outputs(DUET), outputs(wrong)
    assert results == other_results and len(results[1]) == 4
    assert score > 90 > other_score


def test_own_notes_name_the_pitches_and_the_others_count_as_misses(study):
    with pytest.warns(PitchpriorWarning, match="no note for E4"):
        metrics = study.cell(own__notes=single_notes(study, (60, 67))).metrics
    assert set(study.json("out/kernels.json")["kernels"]) == {"60", "67"}
    assert metrics["note_recall"] == 50 and 45 < metrics["recall"] < 55
    with pytest.raises(PitchpriorError, match=r"own\.notes must be a folder of single notes"):
        study.cell(own__notes=str(study.folder / "missing"))


def with_tiny_chords(tmp_path, **options):
    study, rows = Study(tmp_path / "project", **options), []
    for part, cents in (("learn", 0), ("play", 4)):
        for pitch in (48, 55, 60, 64, 69):
            take = play(
                tmp_path / f"mirror/{part}/{pitch}.wav", [Note(0.1, 1.3, pitch)], cents=cents
            )
            rows.append(f"chords-tiny/{part}/{pitch}.wav,{checksum(take)},\n")
    with (study.own_library() / "experiment/data/files.csv").open("a") as listing:
        listing.writelines(rows)
    return study


def test_make_ranking_ranks_as_the_sweep_does_and_reruns_only_what_changed(tmp_path):
    study = with_tiny_chords(tmp_path, learners=["fl"], models=["sig"])
    stages = (ROOT / "stages/ranking/dvc.yaml").read_text()
    stages = re.sub(r"tests: \[.*\]", "tests: [chords-tiny]", stages)
    stages = re.sub(r"chords/chords-\w+/", "chords/chords-tiny/", stages)
    stages = re.sub(r"(artifacts/chords/chords-tiny/artifacts/cells,\s+)+", r"\1", stages)
    (study.folder / "stages/ranking").mkdir()
    (study.folder / "stages/ranking/dvc.yaml").write_text(stages)
    with study.params() as params:
        params["chords"] = {"seeds": [7], "duration_s": 4}
    study.commit()
    run = partial(study.run, PITCHPRIOR_DATA_MIRROR=str(tmp_path / "mirror"))
    assert "| spectral-fl " in run("dvc", "repro", "stages/ranking/dvc.yaml")
    cells = study.json("reports/ranking/ranking.json")["cells"]["mean"]
    run("python", "stages/run.py", "data=chords-tiny", "model=spectral", "out_dir=out")
    for measure, key in (("frame", "f_measure"), ("note", "note_f_measure")):
        expected = study.json("out/metrics.json")[key]
        assert cells["spectral-fl"][measure]["f_measure"] == pytest.approx(expected)

    with study.params() as params:
        params["decision"]["min_duration_s"] = 0.12
    rerun = re.findall(
        r"Running stage '.*?(\w+)(?:@.*)?'", run("dvc", "repro", "stages/ranking/dvc.yaml")
    )
    assert set(rerun) == {"imports", "download", "evaluate", "rank"}
    run("dvc", "repro", "report")
    assert "<td>spectral-fl</td>" in (study.folder / "reports/report.html").read_text()


def test_experiment_chords(tmp_path):
    study = with_tiny_chords(tmp_path, **ALL)
    small = ("data=chords-tiny", "chords.seeds=[7]", "chords.duration_s=4", "bootstrap.block_s=1")
    mirror = str(tmp_path / "mirror")
    output = study.job(
        "experiment=chords", *small, *SMALL_ML, *SERIAL, PITCHPRIOR_DATA_MIRROR=mirror
    )
    ranking = study.json("out/ranking.json")
    cells = ranking["cells"]["mean"]
    assert len(cells) == 12 and cells["sig-fl"]["note"]["f_measure"] > 85
    for measure, key in (("frame", "f_measure"), ("note", "note_f_measure")):
        assert cells["sig-tm"][measure]["f_measure"] == pytest.approx(
            study.json("out/0/metrics.json")[key]
        )
    totals = [each["note"]["f_measure"] + each["frame"]["f_measure"] for each in cells.values()]
    assert totals == sorted(totals, reverse=True)
    assert len(ranking["claims"]["chords-tiny"]["note"]) == 2 and "SOF does not beat SIG" in output
    assert (study.folder / "out/sweep.png").exists() and not list(
        study.folder.glob("out/*/sources")
    )


def test_experiment_readings(tmp_path):
    study = Study(tmp_path / "project", **ALL)
    recipes = [f"readings/{file.stem}" for file in sorted(ROOT.glob("conf/recipe/readings/*"))]
    assert all(name in (ROOT / "conf/experiment/readings.yaml").read_text() for name in recipes)
    small = ("waveform.solver=structured", "learner=tm", "model=sig", *SERIAL)
    study.job("experiment=readings", *small)
    (cell,) = study.json("out/readings.json").values()
    scores = {
        job.parent.name: study.json(job)["f_measure"]
        for job in study.folder.glob("out/*/metrics.json")
    }
    assert len(scores) == len(recipes) + 1 - 2  # the paper's own, and not the two for LOO
    assert cell["default"] == scores["0"] and cell["published"] is None  # it is not their guitar
    assert cell["range"][0] == min(scores.values()) <= cell["rounding"][0]
    assert cell["range"][1] >= max(scores.values()) >= cell["rounding"][1]


def test_experiments_paper_and_ladder(tmp_path):
    study = Study(tmp_path / "project", **ALL)
    small = ("waveform.solver=structured", *SERIAL)  # test_recipes.py runs the slow solver
    output = study.job("experiment=paper", "model=sig", "learner=fl", *small)
    assert "| sig-fl | 98.68 " in output
    used = study.json("out/0/params.json")
    assert (used["waveform"]["activation_variance"], used["decision"]["reads"]) == (
        0.3767,
        "activation",
    )

    study.job("experiment=ladder", "recipe=ladder_solver,ladder_weights,ours", *SERIAL)
    first, last, ours = (study.json(f"out/{job}/params.json") for job in range(3))
    assert first["waveform"] != last["waveform"]
    assert last == ours | {"recipe": "ladder_weights"}  # the ladder ends at params.yaml
    assert "Evener weights" in (study.folder / "out/table.md").read_text()
    steps = {path.stem for path in ROOT.glob("conf/recipe/ladder_*")}
    assert all(step in (ROOT / "conf/experiment/ladder.yaml").read_text() for step in steps)


def test_runs_are_ranked_only_against_those_of_the_same_data_test_and_recipe():
    def run(name, f_measure, data="a", all_on=70, **params):
        metrics = {"f_measure": f_measure, "all_on_f_measure": all_on}
        return Scored(name, {"model": name, **params}, {"data_sha256": data}, metrics)

    rivals = [run("x", 90), run("y", 93.5, recipe="ours")]  # an earlier release logged no recipe
    others = [run("data", 99, "b"), run("test", 99, all_on=78), run("recipe", 99, recipe="paper")]
    others.append(run("noise", 20, **{"noise.snr_db": "0"}))
    expected = {"x": "3.50 behind", "y": "best +3.50"} | {run.id: "best, alone" for run in others}
    assert standings(rivals + others) == expected
