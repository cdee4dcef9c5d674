import numpy as np
import pytest
import soundfile

from pitchprior import read_notes, transcribe
from pitchprior.core.synthesis import render
from pitchprior.io.audio import open_audio
from pitchprior.io.writers import write_notes
from scores import read_score
from support import RATE, melody, note_f

NOTES = melody(0, seconds=70)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder, samples = tmp_path_factory.mktemp("passage"), 0.3 * render(NOTES, 70, 44_100)
    for name in ("a.flac", "a.wav", "a.mp3"):
        soundfile.write(folder / name, samples, 44_100)
    return folder


@pytest.mark.parametrize("name", ["a.flac", "a.wav", "a.mp3"])
@pytest.mark.parametrize("span", [(0, 2), (31.5, 33), (68, 99)])
def test_a_span_holds_the_samples_of_the_whole_file(folder, name, span):
    part, whole = open_audio(folder / name, span=span).read(), open_audio(folder / name).read()
    expected = whole[round(span[0] * RATE) : round(span[1] * RATE)]
    assert len(part) == pytest.approx(len(expected), abs=1)
    np.testing.assert_allclose(part[200:20_000], expected[200:20_000], atol=1e-3)


@pytest.mark.slow
def test_a_passage_has_the_notes_and_the_times_of_the_whole(folder, cli, tmp_path):
    extras = "--stems", "--sonify", "--plot", "--pitch-bends"
    cli(
        "transcribe", folder / "a.flac", "-o", tmp_path, "--start", "45.1", "--end", "1:05", *extras
    )
    whole = [note for note in transcribe(folder / "a.flac") if 45.1 <= note.start < 65]
    for name in ("a.csv", "a.mid"):
        assert note_f(whole, read_notes(tmp_path / name)) >= 95
    for path in (tmp_path / "a.sonified.wav", *(tmp_path / "a").iterdir()):
        assert soundfile.info(path).duration == pytest.approx(19.9, abs=0.001)


def test_a_passage_of_a_file_of_notes_is_notated(cli, tmp_path):
    write_notes(tmp_path / "a.csv", NOTES)
    cli("notate", tmp_path / "a.csv", "-o", tmp_path, "--start", "10", "--end", "15")
    starts = [note.start for note in read_notes(tmp_path / "a.score.mid")]
    assert starts == pytest.approx(sorted(n.start for n in NOTES if 10 <= n.start < 15), abs=0.01)
    assert read_score((tmp_path / "a.musicxml").read_text())[0].bar <= 1


@pytest.mark.parametrize(
    ("options", "status", "cause"),
    [
        (["--start", "1:12"], 1, "a.flac: the recording ends before 72 s"),
        (["--start", "9:00"], 1, "a.flac: the recording ends before 540 s"),
        (["--start", "5", "--end", "4"], 2, "--start is not before --end"),
        (["--end", "1:70"], 2, "is not a time"),
    ],
)
def test_a_wrong_passage_is_refused(folder, cli, tmp_path, options, status, cause):
    assert cause in cli("transcribe", folder / "a.flac", "-o", tmp_path, *options, status=status)
