"""Which of `score`'s two files a label option is for."""

import json

import pytest

from pitchprior import PitchpriorWarning, score

NOTES = [(0, 3, 40), (4, 7, 43), (8, 11, 45)]
SECONDS = "0 3 40\n4 7 43\n8 11 45"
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


@pytest.mark.filterwarnings("error")
def test_the_annotation_is_the_references(pair):
    two = jams(NOTES[:1], NOTES, annotators=True)
    assert f_measure(pair(two, jams(NOTES)), annotation=1) == 100
    with pytest.warns(PitchpriorWarning, match=r"found\.txt: its 2 annotations are joined"):
        assert f_measure(pair(two, jams(NOTES[:2], NOTES[2:])), annotation=1) == 100


def test_the_annotation_serves_an_estimate_that_needs_it(pair):
    two = jams(NOTES[:1], NOTES, annotators=True)
    assert f_measure(pair(SECONDS, two), annotation=1) == 100
    assert f_measure(pair(SECONDS, jams(NOTES[:1], NOTES)), annotation=1) == 100
    with pytest.warns(PitchpriorWarning, match="--estimate-annotation"):
        assert f_measure(pair(two, two), annotation=1) == 100


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("text", "options"),
    [
        (MILLISECONDS, {"time_unit": "ms"}),
        (HERTZ, {"pitch_unit": "hz"}),
        (PITCH_FIRST, {"columns": "pitch,start,duration"}),
    ],
)
def test_a_table_option_goes_to_the_files_that_need_it(pair, text, options):
    assert f_measure(pair(text, text), **options) == 100
    for texts in ((text, SECONDS), (SECONDS, text)):
        with pytest.warns(PitchpriorWarning, match="only without"):
            assert f_measure(pair(*texts), **options) == 100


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
