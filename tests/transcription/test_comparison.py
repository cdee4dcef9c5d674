"""Which of `score`'s two files a label option is for."""

import json

import pytest

from pitchprior import PitchpriorError, score
from pitchprior.io.midi_writer import write_midi
from support import melody

NOTES = [(0, 3, 40), (4, 7, 43), (8, 11, 45)]
SECONDS = "0 3 40\n4 7 43\n8 11 45"
BRIEFER = "0 1 40\n4 5 43\n8 9 45"
MILLISECONDS = "0 3000 40\n4000 7000 43\n8000 11000 45"
HERTZ = "0 3 82.4\n4 7 98.0\n8 11 110.0"
PITCH_FIRST = "40 0 3\n43 4 3\n45 8 3"


def jams(*parts, annotators=False):
    annotations = [
        {
            "namespace": "note_midi",
            "data": [{"time": a, "duration": b - a, "value": pitch} for a, b, pitch in notes],
            "annotation_metadata": {"annotator": {"id": number * annotators}},
        }
        for number, notes in enumerate(parts)
    ]
    return json.dumps({"annotations": annotations})


@pytest.fixture
def pair(tmp_path):
    def write(reference, estimate):
        (tmp_path / "true.txt").write_text(reference)
        (tmp_path / "found.txt").write_text(estimate)
        return tmp_path / "true.txt", tmp_path / "found.txt"

    return write


def f_measure(files, **options):
    return score(*files, **options)["note_offset_f_measure"]


def test_of_two_jams_files_the_annotation_is_the_references(pair):
    two = jams(NOTES[:1], NOTES, annotators=True)
    assert f_measure(pair(two, jams(NOTES)), annotation=1) == 100
    assert f_measure(pair(SECONDS, two), annotation=1) == 100
    for estimate in (two, jams(NOTES[:2], NOTES[2:])):
        with pytest.raises(PitchpriorError, match="--estimate-annotation"):
            score(*pair(two, estimate), annotation=1)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("text", "key", "value", "plain"),
    [
        (MILLISECONDS, "time_unit", "ms", "s"),
        (HERTZ, "pitch_unit", "hz", "midi"),
        (PITCH_FIRST, "columns", "pitch,start,duration", "start,end,pitch"),
    ],
)
def test_a_table_option_is_obeyed_or_refused_and_never_dropped(pair, text, key, value, plain):
    assert f_measure(pair(text, text), **{key: value}) == 100
    assert f_measure(pair(text, BRIEFER), **{key: value}, estimate_options={key: plain}) == 0
    assert f_measure(pair(text, SECONDS), **{key: value}, estimate_options={key: plain}) == 100
    for texts in ((text, BRIEFER), (BRIEFER, text)):
        with pytest.raises(PitchpriorError, match=key.replace("_", "-")):
            score(*pair(*texts), **{key: value})


def test_an_option_holds_though_the_files_would_fit_better_without(pair):
    assert f_measure(pair(MILLISECONDS, SECONDS), time_unit="ms") == 0


def test_a_reference_that_is_cut_short_is_refused(tmp_path):
    write_midi(file := tmp_path / "a.mid", melody(0))
    file.write_bytes(file.read_bytes()[:-60])
    with pytest.raises(PitchpriorError, match=r"a\.mid: a track is cut short"):
        score(file, melody(0))


@pytest.mark.filterwarnings("error")
def test_two_files_that_need_an_option_keep_it_though_one_reads_without(pair):
    assert f_measure(pair(HERTZ, "0 3 82\n4 7 98\n8 11 110"), pitch_unit="hz") == 100


def test_the_estimate_has_options_of_its_own(cli, pair):
    def recall(texts, *options):
        return json.loads(cli("score", *pair(*texts), "--json", *options))["note_offset_recall"]

    two = jams(NOTES, NOTES[:1], annotators=True)
    assert recall((two, two), "--annotation=0", "--estimate-annotation=1") == pytest.approx(100 / 3)
    texts = MILLISECONDS, "0 48000 40\n64000 112000 43\n128000 176000 45"
    assert recall(texts, "--time-unit=ms", "--estimate-time-unit=16000") == 100
    message = cli("score", *pair(MILLISECONDS, HERTZ), "--time-unit=ms", status=1)
    assert "--estimate-pitch-unit" in message
