"""Small copies of the standard sets, in the layouts that their authors describe."""

import csv
import json
import re
import shutil
import tracemalloc
import zlib

import mido
import numpy as np
import pytest

from pitchprior import Note, PitchpriorError
from pitchprior.core.notes import pitch_to_hz
from pitchprior.experiment.data.dataset import Dataset
from pitchprior.io.writers import write_notes
from studies import load_config
from support import end_process_tree, melody, note_f, play, wait_until

NOTES = melody(0, seconds=2)


def take(path, notes=NOTES):
    """Render the notes in a tuning that depends on the file's name, so that no two overlap."""
    return play(path, notes, cents=zlib.crc32(path.name.encode()) % 9973 / 200 - 25)


def midi(path):
    events = [(n.start, n.pitch, n.velocity) for n in NOTES] + [(n.end, n.pitch, 0) for n in NOTES]
    track, now = mido.MidiTrack(), 0
    for time, pitch, velocity in sorted(events):
        tick = round(960 * time)  # at 120 BPM
        track.append(mido.Message("note_on", note=pitch, velocity=velocity, time=tick - now))
        now = tick
    mido.MidiFile(tracks=[track]).save(path)


def text(path, lines):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text("\n".join(lines) + "\n")


def maestro(folder):
    rows = ["canonical_composer,canonical_title,split,year,midi_filename,audio_filename,duration"]
    for split in ("train", "validation", "test"):
        midi(take(folder / f"maestro-v3.0.0/2004/{split}.wav", NOTES).with_suffix(".midi"))
        rows.append(f'Bach,"Suite, No. 1",{split},2004,2004/{split}.midi,2004/{split}.wav,2.1')
    text(folder / "maestro-v3.0.0/maestro-v3.0.0.csv", rows)
    return ["test.wav"], ["train.wav"]


def maps(folder):
    rows = ["OnsetTime\tOffsetTime\tMidiPitch", *(f"{n.start}\t{n.end}\t{n.pitch}" for n in NOTES)]
    for piano, title in (
        ("ENSTDkCl", "alb_se2"),
        ("AkPnBcht", "alb_se2"),
        ("AkPnBcht", "bk_xmas1"),
    ):
        audio = take(folder / f"{piano}/MUS/MAPS_MUS-{title}_{piano}.wav", NOTES)
        text(audio.with_suffix(".txt"), rows)
    play(folder / "ENSTDkCl/ISOL/NO/MAPS_ISOL_NO_F_S0_M60_ENSTDkCl.wav", NOTES)
    return ["MAPS_MUS-alb_se2_ENSTDkCl.wav"], ["MAPS_MUS-bk_xmas1_AkPnBcht.wav"]


def musicnet(folder):
    rows = ["start_time,end_time,instrument,note,start_beat,end_beat,note_value"]
    rows += [f"{n.start * 44100:.0f},{n.end * 44100:.0f},1,{n.pitch},0,1,Quarter" for n in NOTES]
    for split, number in (("train", 1727), ("test", 1759)):
        take(folder / f"musicnet/{split}_data/{number}.wav", NOTES)
        text(folder / f"musicnet/{split}_labels/{number}.csv", [*rows, "9,9,1,60,0,0,Unknown"])
    return ["1759.wav"], ["1727.wav"]


def guitarset(folder):
    def string(notes):
        data = [
            {"time": n.start, "duration": n.end - n.start, "value": n.pitch + 0.1} for n in notes
        ]
        return {"namespace": "note_midi", "data": data}

    for take, kind in (("mic", "mono-mic"), ("mix", "mono-pickup_mix"), ("hex", "hex-pickup")):
        play(folder / f"audio_{kind}/00_BN1-129-Eb_comp_{take}.wav", NOTES)
    jams = {"annotations": [string(NOTES[::2]), string(NOTES[1::2])]}
    text(folder / "annotation/00_BN1-129-Eb_comp.jams", [json.dumps(jams)])
    return ["00_BN1-129-Eb_comp_mic.wav"], []


def urmp(folder, title="01_Jupiter"):
    piece = folder / f"Dataset/{title}_vn_vc"
    take(piece / f"AuMix_{title}_vn_vc.wav")
    (piece / "._AuMix_01_Jupiter_vn_vc.wav").write_bytes(b"Mac OS X")
    for number, player in enumerate(["vn", "vc"]):
        own = NOTES[number::2]
        play(piece / f"AuSep_{number + 1}_{player}_{title}.wav", own)
        rows = [f"{n.start}\t\t{pitch_to_hz(n.pitch):.3f}\t\t{n.end - n.start:.3f}" for n in own]
        text(piece / f"Notes_{number + 1}_{player}_{title}.txt", rows)
    return ["AuMix_01_Jupiter_vn_vc.wav"], []


def manifest(study, count, train=0, notes=NOTES):
    rows = ["audio,labels,split"]
    for number, split in enumerate(["test"] * count + ["train"] * train):
        write_notes(take(study.folder / f"set/{number}.wav", notes).with_suffix(".csv"), notes)
        rows.append(f"{number}.wav,{number}.csv,{split}")
    text(study.folder / "set/list.csv", rows)
    with study.params() as params:
        params["datasets"] = {"big": {"manifest": "set/list.csv"}}
        params.update(data="big", model="spectral", learner="generic")


def loaded(study, **entry):
    with study.params() as params:
        params["datasets"]["big"] = params["datasets"].get("big", {}) | entry
    return load_config(study.folder, {"data": "big"}).data().prepare()


@pytest.mark.parametrize("layout", [maestro, maps, musicnet, guitarset, urmp])
def test_each_layout_gives_its_tests_and_its_material(study, layout):
    tests, material = layout(study.folder / "set")
    dataset, truth = loaded(study, folder="set", layout=layout.__name__)
    assert [each.name for each in dataset.recordings] == tests
    assert [each.name for each in dataset.takes] == material
    assert note_f(NOTES, truth.notes[0]) == 100
    assert truth.notes[0][-1].end == pytest.approx(NOTES[-1].end, abs=0.005)


@pytest.mark.parametrize(
    ("entry", "message"),
    [
        ({"layout": "maestro"}, r"set: it holds no maestro\*\.csv"),
        ({"layout": "slakh"}, "layout=slakh is not known. Choose from maestro, maps"),
        ({"layout": "guitarset", "test": ["05_*"]}, r"no recording is named like 05_\*"),
    ],
)
def test_a_folder_of_another_layout_is_refused(study, entry, message):
    guitarset(study.folder / "set")
    with pytest.raises(PitchpriorError, match=message):
        loaded(study, folder="set", **entry)


def test_a_manifest_may_come_from_a_spreadsheet_and_name_two_files_alike(study):
    for name in "ab":
        write_notes(play(study.folder / f"{name}/mix.wav", NOTES).with_suffix(".csv"), NOTES)
    rows = (
        "Split;Audio;Labels;By\r\nTest;a\\mix.wav;a\\mix.csv;é\r\n;;;\r\ntest;b/mix.wav;b/mix.csv"
    )
    (study.folder / "list.csv").write_bytes(rows.encode("utf-16"))
    dataset, _ = loaded(study, manifest="list.csv")
    assert [each.name for each in dataset.recordings] == ["a-mix.wav", "b-mix.wav"]
    (study.folder / "list.csv").write_text("audio,labels,split\na/mix.wav,a/mix.csv,dev\n")
    with pytest.raises(PitchpriorError, match=r"list\.csv, line 2: .*train, validation, test"):
        loaded(study)


def test_calibration_gets_a_bounded_part_of_all_the_material(study):
    manifest(study, 1, train=6)
    takes = loaded(study, material_pieces=3, material_s=3)[0].takes
    assert [(take.name, take.duration) for take in takes] == [(f"{n}.wav", 1) for n in (1, 3, 5)]
    assert note_f(takes[0].labels, [note for note in NOTES if note.start < 1]) == 100


def test_a_stored_set_keeps_its_noise(study, tmp_path):
    manifest(study, 2)
    dataset = load_config(study.folder, {"noise.snr_db": 10}).data().prepare()[0]
    dataset.save(tmp_path / "stored")
    first, second = (each.samples for each in Dataset.load(tmp_path / "stored").recordings)
    assert np.array_equal(first, dataset.recordings[0].samples) and (first != second).any()


@pytest.mark.parametrize("layout", [maestro, maps, musicnet, guitarset, urmp])
def test_a_piece_without_its_audio_is_named(study, layout):
    ((test,), _), folder = layout(study.folder / "set"), study.folder / "set"
    if layout is urmp:
        urmp(folder, "02_Sonata")
    elif layout is guitarset:
        take(folder / "audio_mono-mic/01_Other_mic.wav")
    next(folder.rglob(test)).unlink()
    with pytest.raises(PitchpriorError, match=rf'{test}: cannot be opened(.|\n)*"test/{test}"'):
        loaded(study, folder="set", layout=layout.__name__)


def test_a_folders_labels_without_their_recording_are_named(study):
    study.add_set("big")
    others = {
        "README.txt": "Two.",
        "b.beats.txt": "0.5\t1\n1.0\t2\n",
        "about.csv": "name,year\nb,1850",
    }
    for name, content in others.items():
        (study.folder / "own/big/test" / name).write_text(content)
    (study.folder / "own/big/test/c.wav").unlink()
    with pytest.raises(PitchpriorError, match=r'leave_out: \["test/c.wav"\]'):
        loaded(study)
    assert [each.name for each in loaded(study, leave_out=["c"])[0].recordings] == ["b.wav"]
    with pytest.raises(PitchpriorError, match="no piece is named d"):
        loaded(study, leave_out=["c", "d"])


def test_audio_that_is_tested_is_never_learnt_from(study):
    manifest(study, 1, train=2)
    shutil.copy(study.folder / "set/0.wav", study.folder / "set/2.wav")
    with pytest.raises(PitchpriorError, match=r'shares its audio(.|\n)*\["calibration/2.wav"\]'):
        loaded(study)


def test_urmp_learns_from_no_arrangement_of_a_tested_title(study):
    for title in ("01_Jupiter", "24_Pirates", "25_Pirates"):
        urmp(study.folder / "set", title)
    dataset, _ = loaded(study, folder="set", layout="urmp", test=["*_24_*"])
    assert [each.name for each in dataset.takes] == ["AuMix_01_Jupiter_vn_vc.wav"]


SURE_OF_ONE = """
from pitchprior import Note

def transcribe(samples, rate, instrument):
    is_long = len(samples) > 2.5 * rate
    return [Note(0, 1, 60 if is_long else 61, confidence=0.5 if is_long else 0.9)]
"""


def test_musicnets_average_precision_is_pooled_over_three_pieces_and_over_all(study):
    for number, end in ((1759, 3), (1819, 3), (2303, 3), (2382, 2)):
        play(study.folder / f"set/test_data/{number}.wav", [Note(0, end, 60)])
        text(
            study.folder / f"set/test_labels/{number}.csv",
            ["start_time,end_time,note", "0,44100,60"],
        )
    study.add_plugin("model", "sure", SURE_OF_ONE, "transcribe")
    loaded(study, folder="set", layout="musicnet")
    metrics = study.cell(data="big", model="sure", learner="generic").metrics
    # The one wrong note ranks first, so of n pieces both precision and recall are (n - 1) / n.
    assert metrics["average_precision"] == pytest.approx(100 * (3 / 4) ** 2, abs=0.2)
    assert metrics["average_precision_three_pieces"] == pytest.approx(100 * (2 / 3) ** 2, abs=0.2)


def test_unusable_pieces_are_all_named_and_the_rest_are_another_set(study):
    manifest(study, 6)
    midi(study.folder / "set/0.csv")
    midi(study.folder / "set/1.csv")
    whole = study.cell().dataset["digest"]
    (study.folder / "set/2.wav").write_text("no audio")
    (study.folder / "set/3.csv").unlink()
    write_notes(study.folder / "set/4.csv", melody(0))  # its recording was cut off
    (cut := study.folder / "set/5.wav").write_bytes(cut.read_bytes()[:-4000])
    with pytest.raises(PitchpriorError) as refusal:
        study.cell()
    names = json.loads(re.search("leave_out: (.*)", str(refusal.value))[1])
    assert names == [f"test/{number}.wav" for number in range(2, 6)]
    assert [run.info.status for run in study.runs()] == ["FAILED", "FINISHED"]

    record = study.cell(datasets__big__leave_out=names)
    assert record.dataset["digest"] != whole and record.params["leave_out"] == names
    metrics = record.metrics
    assert metrics["note_f_measure"] > 90
    first = study.json("out/recordings.json")["0.wav"]["metrics"]
    assert first["accuracy"] == pytest.approx(100 * first["f_measure"] / (200 - first["f_measure"]))
    assert metrics["average_precision"] > 50
    assert 0 < metrics["note_offset_velocity_f_measure"] <= metrics["note_offset_f_measure"]
    with (study.folder / "out/recordings.csv").open() as file:
        rows = {row["recording"]: row for row in csv.DictReader(file)}
    assert list(rows) == ["0.wav", "1.wav", "mean"]
    assert rows["mean"]["f_measure"] == f"{metrics['f_measure']:.2f}"


HALTING = """
import os, pathlib, time
from pitchprior import Note

def transcribe(samples, rate, instrument):
    with open("calls.txt", "a") as calls:
        calls.write(".")
    if "HALT" in os.environ and pathlib.Path("calls.txt").read_text() == "...":
        pathlib.Path("halted").touch()
        time.sleep(600)
    return [Note(0.2, 0.4, 60)]
"""


def test_a_killed_job_goes_on_where_it_was(study):
    manifest(study, 4)
    study.add_plugin("model", "halting", HALTING, "transcribe")
    job = study.start("python", "stages/run.py", "model=halting", HALT="1")
    wait_until((study.folder / "halted").exists)
    end_process_tree(job)
    output = study.job("model=halting", "out_dir=out")
    assert "did 2 of the recordings" in output and "recording 4 of 4 is done: 3.wav" in output
    assert len((study.folder / "calls.txt").read_text()) == 3 + 2
    assert len(study.json("out/recordings.json")) == 4
    assert not list(study.folder.glob("outputs/unfinished/*/*"))


def test_no_piece_is_held_once_it_is_checked(study):
    manifest(study, 10)
    # The check of the labels would fill a cache of the engine, which is bounded.
    data = load_config(study.folder, {"datasets.big.check_labels": False}).data()
    data.prepare()  # for its imports
    tracemalloc.start()
    dataset, _ = data.prepare()
    held, _ = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert held < dataset.recordings[0].samples.nbytes
