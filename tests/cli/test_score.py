import json
import re

import mido
import pytest

from pitchprior import Note, score
from pitchprior.io.midi_writer import write_midi
from pitchprior.io.writers import write_notes
from support import DUET, melody, play


def test_score_tells_the_reference_from_the_estimate_and_minds_the_ends(cli, tmp_path):
    files = tmp_path / "truth.csv", tmp_path / "found.csv"
    write_notes(files[0], [Note(0, 1, 60), Note(1, 2, 62), Note(2, 3, 64), Note(3, 4, 65)])
    write_notes(files[1], [Note(0, 1, 60), Note(1, 1.5, 62)])
    expected = {
        "note_precision": 100,
        "note_recall": 50,
        "note_offset_recall": 25,
        "frame_recall": 37.5,
    }
    for scores in (json.loads(cli("score", *files, "--json")), score(*files)):
        assert {key: scores[key] for key in expected} == pytest.approx(expected)


def test_score_heeds_the_pedal_and_the_pitch_unit(cli, tmp_path):
    messages = [
        mido.Message("control_change", control=64, value=127),
        mido.Message("note_on", note=45, velocity=90),
        mido.Message("note_off", note=45, time=480),
        mido.Message("control_change", control=64, value=0, time=480),
    ]
    mido.MidiFile(tracks=[mido.MidiTrack(messages)]).save(tmp_path / "truth.mid")
    (tmp_path / "found.txt").write_text("0 0.5 110\n")

    def recall(*options):
        output = cli("score", tmp_path / "truth.mid", tmp_path / "found.txt", "--json", *options)
        return json.loads(output)["frame_recall"]

    assert recall("--pitch-unit", "hz") == 50
    assert recall("--pitch-unit", "hz", "--no-pedal") == 100
    assert recall("--pitch-unit", "midi") == 0


def test_scores_of_folders(cli, tmp_path):
    for name, estimate in (("right", melody(0)), ("wrong", [Note(0, 1, 20)])):
        write_notes(tmp_path / f"truth/{name}.csv", melody(0))
        write_notes(tmp_path / f"found/{name}.csv", estimate)
    command = ("score", tmp_path / "truth", tmp_path / "found")
    scores = json.loads(cli(*command, "--json"))
    assert (scores["note_f_measure"], scores["pieces"]["right"]["frame_f_measure"]) == (50, 100)
    (tmp_path / "found/wrong.csv").unlink()
    output = cli(*command, status=1)
    assert "wrong.csv" in output and "| right " in output and "| mean" not in output
    printed = cli(*command, "--json", status=1)
    assert list(json.JSONDecoder().raw_decode(printed)[0]) == ["pieces"]


def test_a_corrected_result_is_scored_and_not_its_stale_twin(cli, tmp_path):
    cli("transcribe", play(tmp_path / "a.wav", DUET), "-o", tmp_path / "found")
    write_notes(tmp_path / "truth/a.csv", truth := [*DUET, Note(0.1, 0.3, 80)])
    command = ("score", tmp_path / "truth", tmp_path / "found", "--json")
    write_notes(tmp_path / "found/a.txt", truth)  # the user's labels are no estimate
    assert '"note_recall": 80.0' in cli(*command)
    write_midi(tmp_path / "found/a.mid", truth)
    assert '"note_recall": 100.0' in cli(*command)


def test_velocities_have_a_mean_only_if_every_piece_has_them(cli, tmp_path):
    played = [Note(0, 1, 60, 40), Note(1, 2, 62, 90), Note(2, 3, 64, 60)]
    for name in ("truth/a", "truth/b", "found/a", "found/b"):
        write_notes(tmp_path / f"{name}.csv", played, transcribed=True)
    command = ("score", tmp_path / "truth", tmp_path / "found")
    assert re.search(r"mean .*\| 100\.0 +\| 1\.00 +\|", cli(*command))

    write_notes(tmp_path / "truth/b.csv", played)
    scores = json.loads(cli(*command, "--json"))
    assert scores["pieces"]["a"]["velocity_correlation"] == pytest.approx(1)
    assert not any("velocity" in key for key in (*scores, *scores["pieces"]["b"]))
    assert re.search(r"mean .*\| - +\| - +\|", cli(*command))

    write_notes(tmp_path / "truth/a.csv", played)
    assert "elocity" not in cli(*command)


def test_the_loudest_of_fractional_velocities_is_not_read_as_the_softest(tmp_path):
    path = tmp_path / "found.csv"
    path.write_text("start,end,pitch,velocity\n0,1,60,0.2\n1,2,62,1.0\n2,3,64,0.6\n")
    played = [Note(0, 1, 60, 20), Note(1, 2, 62, 100), Note(2, 3, 64, 60)]
    assert score(played, path)["velocity_correlation"] == pytest.approx(1)
