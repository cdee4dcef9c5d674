"""`pitchprior transcribe`: its files, and how it fails."""

import json
import subprocess
import sys

import mido
import numpy as np
import pytest
import soundfile

from pitchprior import Note, read_notes, transcribe
from pitchprior.core.synthesis import render
from pitchprior.scoring import si_sdr
from pitchprior.transcription import to_files
from support import DUET, RATE, melody, note_f, play, visible_names

NAME = "a b,c=$d^{$ 音 é"


def test_every_output(cli, tmp_path):
    audio, out = play(tmp_path / f"{NAME}.v2.wav", DUET, 44_100), tmp_path / "out"
    cli(
        "transcribe",
        audio,
        "-o",
        out,
        "--stems",
        "--plot",
        "--sonify",
        "--program",
        24,
        "--tempo",
        75,
    )
    names = {f"{NAME}.v2{end}" for end in ("", ".mid", ".csv", ".png", ".sonified.wav")}
    assert set(visible_names(out)) == names
    header = (out / f"{NAME}.v2.csv").read_text().splitlines()[0]
    assert header == "start_time_s,end_time_s,pitch_midi,velocity,confidence"
    for suffix in ("csv", "mid"):
        assert note_f(DUET, read_notes(out / f"{NAME}.v2.{suffix}")) == 100
    (track,) = mido.MidiFile(out / f"{NAME}.v2.mid").tracks
    assert (track[0].tempo, track[1].program) == (800_000, 24)
    for pitch in (60, 64):
        stem, _ = soundfile.read(out / f"{NAME}.v2" / f"{pitch}.wav")
        assert si_sdr(render([n for n in DUET if n.pitch == pitch], 2.05, RATE), stem) > 15
    recording, plucked = soundfile.read(out / f"{NAME}.v2.sonified.wav")[0].T
    assert si_sdr(render(DUET, 2.05, RATE), recording) > 20
    assert note_f(DUET, transcribe(plucked, rate=RATE)) == 100
    rows = [line.split(",") for line in (out / f"{NAME}.v2.csv").read_text().splitlines()[1:]]
    assert all(0.5 < float(row[4]) <= 1 and 0 < int(row[3]) < 128 for row in rows)


def test_a_pitch_range_keeps_the_notes_within_it(cli, tmp_path):
    audio = play(tmp_path / "a.wav", notes := melody(1))
    cli("transcribe", audio, "-o", tmp_path, "--min-pitch", "G3", "--max-pitch", 70)
    found = read_notes(tmp_path / "a.csv")
    assert note_f([note for note in notes if 55 <= note.pitch <= 70], found) > 95
    assert {note.pitch for note in found} == {note.pitch for note in notes} & set(range(55, 71))


def test_a_range_only_filters_the_waveform_engine(cli, tmp_path):
    command = ("transcribe", play(tmp_path / "a.wav", DUET), "-o", tmp_path, "--engine", "waveform")
    cli(*command, "--min-pitch", "C4", "--max-pitch", 64, "--stems")
    assert note_f(DUET, found := read_notes(tmp_path / "a.csv")) == 100
    cli(*command, "--overwrite")
    assert found == [note for note in read_notes(tmp_path / "a.csv") if 60 <= note.pitch <= 64]
    assert soundfile.info(tmp_path / "a/60.wav").duration == pytest.approx(2.05)


def test_silence_gives_valid_empty_results_that_score_zero(cli, tmp_path):
    soundfile.write(tmp_path / "quiet.wav", np.zeros(RATE), RATE)
    cli("transcribe", tmp_path / "quiet.wav", "-o", tmp_path, "--stems", "--plot", "--sonify")
    assert read_notes(tmp_path / "quiet.mid") == read_notes(tmp_path / "quiet.csv") == []
    scores = json.loads(cli("score", tmp_path / "quiet.csv", tmp_path / "quiet.mid", "--json"))
    assert scores["note_f_measure"] == scores["frame_f_measure"] == 0


def test_a_batch_goes_on_and_overwrites_nothing(cli, tmp_path):
    (tmp_path / "bad.wav").write_text("not audio")
    pitches = {"x/take.wav": 60, "y/take.flac": 67, "y/take-2.wav": 72}
    inputs = [play(tmp_path / name, [Note(0.1, 0.8, pitch)]) for name, pitch in pitches.items()]
    output = cli("transcribe", tmp_path / "bad.wav", *inputs, "-o", tmp_path / "out", status=1)
    assert "bad.wav: this is not audio" in output and "1 of 4 files failed" in output
    found = {path.stem: read_notes(path)[0].pitch for path in tmp_path.glob("out/*.mid")}
    assert found == {"take": 60, "take-3": 67, "take-2": 72}

    again = ("transcribe", inputs[1], "-o", tmp_path / "out")
    assert "--overwrite" in cli(*again, status=1)
    assert read_notes(tmp_path / "out/take.csv")[0].pitch == 60
    cli(*again, "--overwrite")
    assert read_notes(tmp_path / "out/take.csv")[0].pitch == 67


def test_stems_never_replace_a_folder_of_other_files(cli, tmp_path):
    audio = play(tmp_path / "song/song.wav", DUET)
    assert "would be lost" in cli(
        "transcribe", audio, "-o", tmp_path, "--stems", "--overwrite", status=1
    )
    assert audio.exists()


def test_an_unwritable_destination_is_reported_before_the_work(cli, tmp_path):
    (tmp_path / "file").touch()
    for command, target in (("transcribe", "file/out"), ("calibrate", "file/out/a.json")):
        output = cli(command, "absent.wav", "-o", tmp_path / target, status=1)
        assert "cannot write here" in output and "absent.wav" not in output


def test_an_interrupt_leaves_no_file(cli, tmp_path, monkeypatch):
    def interrupt(*_, **__):
        raise KeyboardInterrupt

    monkeypatch.setattr(to_files, "render", interrupt)  # after the MIDI, CSV and stems are written
    audio = play(tmp_path / "a.wav", DUET)
    cli("transcribe", audio, "-o", tmp_path / "out", "--stems", "--sonify", status=130)
    assert not list((tmp_path / "out").iterdir())


@pytest.mark.slow
def test_transcription_needs_neither_tensorflow_nor_deprecated_calls(tmp_path):
    script = (
        "import sys, pitchprior as p; notes = p.transcribe(sys.argv[1]); "
        "assert p.score(notes, notes)['note_f_measure'] == 100; "
        "assert not {'tensorflow', 'mlflow', 'numba'} & set(sys.modules)"
    )
    audio = play(tmp_path / "a.wav", DUET)
    subprocess.run([sys.executable, "-W", "error", "-c", script, audio], check=True)
