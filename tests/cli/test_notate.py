import numpy as np
import pytest
import soundfile

from pitchprior import Note, notate, read_notes
from pitchprior.io.midi_writer import write_midi
from pitchprior.io.writers import write_notes
from scores import performed, random_score, read_score, share_in_place
from support import DUET, RATE, play, visible_names

ROWS = random_score(1, "3/4", 6)
NOTES = performed(ROWS, 80)
HINTS = ("--bpm", 80, "--metre", "3/4")


@pytest.mark.parametrize(
    ("name", "write"),
    [
        ("a.mid", write_midi),
        ("a.csv", write_notes),
        ("a", write_midi),
        pytest.param("a.wav", play, marks=pytest.mark.slow),
    ],
)
def test_a_recording_or_its_notes(cli, tmp_path, name, write):
    write(tmp_path / name, NOTES)
    output = cli("notate", tmp_path / name, "-o", tmp_path / "out", *HINTS, "--key", "C")
    assert "about 80 BPM, 3/4, C major" in output
    files = visible_names(tmp_path / "out")
    assert files == ["a.beats.txt", "a.musicxml", "a.score.mid"]
    written = read_score((tmp_path / "out/a.musicxml").read_text(encoding="utf-8"))
    assert share_in_place(ROWS, written, "3/4") > (0.85 if write is play else 0.9)


def test_a_folder_of_transcriptions_gives_its_midi_files_once(cli, tmp_path):
    write_midi(tmp_path / "a.mid", NOTES)
    write_notes(tmp_path / "a.csv", NOTES)
    assert cli("notate", tmp_path, "-o", tmp_path, *HINTS).count("BPM") == 1
    assert "it exists. Pass --overwrite" in cli("notate", tmp_path, "-o", tmp_path, status=1)
    assert cli("notate", tmp_path, "-o", tmp_path, *HINTS, "--overwrite").count("BPM") == 1


def test_bad_inputs_cost_no_other_result(cli, tmp_path):
    soundfile.write(tmp_path / "silent.wav", np.zeros(RATE), RATE)
    (tmp_path / "broken.mid").write_bytes(b"MThd")
    write_midi(tmp_path / "good.mid", NOTES)
    names = ("silent.wav", "broken.mid", "missing.mid", "good.mid")
    output = cli("notate", *(tmp_path / n for n in names), "-o", tmp_path / "out", status=1)
    assert "silent.wav: it has no notes" in output and "3 of 4 files failed" in output
    assert {name.split(".")[0] for name in visible_names(tmp_path / "out")} == {"good"}


@pytest.mark.parametrize(
    "option", ["--metre=waltz", "--bpm=7", "--key=H", "--time-unit=bars", "--min-pitch=C9"]
)
def test_a_wrong_option_is_refused_before_any_work(cli, tmp_path, option):
    output = cli("notate", "a.wav", "-o", tmp_path / "out", option, "--max-pitch=C8", status=2)
    assert output.startswith("error: ") and not (tmp_path / "out").exists()


def test_a_folders_midi_files_are_notated_beside_its_recordings_or_named(cli, tmp_path):
    write_midi(play(tmp_path / "a.wav", DUET).with_suffix(".mid"), DUET)
    write_midi(tmp_path / "b.mid", [Note(0, 0.1, 0), Note(0, 0.1, 12), *NOTES])
    write_notes(tmp_path / "c.csv", NOTES)
    output = cli("notate", tmp_path, "-o", tmp_path / "out", *HINTS)
    assert sorted(path.stem for path in tmp_path.glob("out/*.musicxml")) == ["a", "b"]
    assert "left out: a.mid" in output and "left out: c.csv" in output
    assert "2 note(s) below C#0" in output and "about 80 BPM" in output


def test_its_own_beats_file_and_the_options_of_a_part(cli, tmp_path):
    write_midi(tmp_path / "a.mid", NOTES)
    cli("notate", tmp_path / "a.mid", "-o", tmp_path / "first", *HINTS)
    part = ("--for", "flute", "--monophonic", "--shortest", 8, "--no-triplets")
    beats = ("--beats", tmp_path / "first/a.beats.txt")
    assert "beats" in cli("notate", tmp_path / "a.mid", "-o", tmp_path / "out", *beats, *part)
    written = read_score((tmp_path / "out/a.musicxml").read_text(encoding="utf-8"))
    assert {(note.part, note.staff) for note in written} == {("Flute", 1)}
    assert {note.place.denominator for note in written} == {1, 2}
    assert len({note[:2] for note in written}) == len(written)


def test_a_corrected_beats_file_is_used_and_kept(cli, tmp_path):
    write_notes(tmp_path / "a.csv", NOTES)
    command = ("notate", tmp_path / "a.csv", "-o", tmp_path / "out", "--overwrite")
    cli(*command, *HINTS)
    corrected = "\n".join((beats := tmp_path / "out/a.beats.txt").read_text().splitlines()[:-1])
    beats.write_text(corrected)
    assert "on the given beats" in cli(*command, "--beats", beats)
    assert "never replaced" in cli(*command, status=1) and beats.read_text() == corrected


def test_a_recording_is_heard_in_the_players_range_unless_a_limit_is_given(cli, tmp_path):
    tune = [Note(0.1 + n / 2, 0.5 + n / 2, pitch) for n, pitch in enumerate([60, 52, 64, 67, 72])]
    audio = play(tmp_path / "a.wav", tune)
    notate(audio, bpm=120, metre="4/4", written_for="flute").save(tmp_path / "python", "a")
    for folder, limit in (("command", ()), ("lower", ("--min-pitch", 50))):
        cli("notate", audio, "-o", tmp_path / folder, "--bpm", 120, "--for", "flute", *limit)
    python, command, lower = (
        [note.pitch for note in read_notes(tmp_path / folder / "a.score.mid")]
        for folder in ("python", "command", "lower")
    )
    assert python == command == [60, 64, 67, 72] and lower == [60, 52, 64, 67, 72]
