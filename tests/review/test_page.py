"""The review page, opened from a file in a real browser."""

import shutil
from dataclasses import replace
from itertools import groupby

import numpy as np
import pytest

from pitchprior import Note, PitchpriorError, read_notes
from pitchprior.core.synthesis import render
from pitchprior.io.audio import open_audio
from pitchprior.io.writers import write_notes
from pitchprior.review import page as review
from scores import read_score
from studies import load_config
from support import RATE, play

pytestmark = [pytest.mark.slow, pytest.mark.xdist_group("browser")]
TUNE = [
    Note(0.5 + n / 2, 0.9 + n / 2, pitch, 80, 0.3 if n == 2 else 0.95)
    for n, pitch in enumerate([60, 62, 64, 65, 67, 69, 71, 72])
]
CANDIDATE = Note(3.0, 3.4, 57, 50, 0.4)
COUNT_TONES = """{
  const start = OscillatorNode.prototype.start;
  window.tones = [];
  OscillatorNode.prototype.start = function (when) {
    tones.push(Math.round(69 + 12 * Math.log2(this.frequency.value / 440)));
    start.call(this, when);
  };
}"""


@pytest.fixture(scope="module")
def browser():
    from playwright.sync_api import sync_playwright

    program = shutil.which("chromium") or pytest.skip("chromium is not installed")
    with sync_playwright() as playwright:
        flags = ["--disable-gpu", "--disable-quic", "--disable-background-networking"]
        yield playwright.chromium.launch(executable_path=program, args=flags)


@pytest.fixture
def opened(browser, tmp_path):
    """Opens a page, and afterwards checks that it raised no error and asked no host."""
    context, faults = browser.new_context(viewport={"width": 1200, "height": 700}), []
    context.add_init_script(COUNT_TONES)
    context.route("http*://**", lambda route: (faults.append(route.request.url), route.abort()))

    def open_page(path=None, title="tune.wav", has_sound=True, notes=TUNE, **options):
        if not path:
            audio = open_audio(render(TUNE, 5, RATE), RATE) if has_sound else None
            options = options or {"candidates": [CANDIDATE]}
            review.write_page(path := tmp_path / "page.html", title, audio, notes, **options)
        page = context.new_page()
        page.on("pageerror", faults.append)
        page.on("console", lambda message: message.type == "error" and faults.append(message.text))
        page.goto(path.as_uri())
        until(page, "audio.readyState >= 3")
        return page

    yield open_page
    context.close()
    assert not faults


def value(page, expression):
    return page.evaluate(f"(audio => {expression})(document.querySelector('audio'))")


def until(page, expression):
    for _ in range(500):
        if value(page, expression):
            return
        page.wait_for_timeout(20)
    pytest.fail(f"{expression} did not come true")


def press(page, *keys):
    for key in keys:
        page.keyboard.press(key)
    return page.inner_text("#status")


def downloaded(page):
    with page.expect_download() as download:
        page.get_by_text("Download the notes").click()
    return download.value


def place(page, seconds, pitch):
    """On the screen. The view holds all five seconds, and three keys beyond the notes."""
    box = page.locator("canvas").bounding_box()
    x = box["x"] + 48 + seconds / 5 * (box["width"] - 48)
    return x, box["y"] + 24 + (75.5 - pitch) / 22 * (box["height"] - 24)


def drag(page, start, end):
    page.mouse.move(*place(page, *start))
    page.mouse.down()
    page.mouse.move(*place(page, *end), steps=3)
    page.mouse.up()


def test_it_plays_seeks_slows_down_and_loops(opened):
    page = opened()
    press(page, "Space")
    until(page, "audio.currentTime > 0.1")
    press(page, "Space")
    assert value(page, "audio.paused") and not value(page, "tones.length")
    page.mouse.click(*place(page, 4, 56))
    assert value(page, "audio.currentTime") == pytest.approx(4, abs=0.02)
    page.select_option("#speed", "0.5")
    page.select_option("#hear", "notes")
    assert value(page, "[audio.playbackRate, audio.muted]") == [0.5, True]
    drag(page, (0.8, 74), (1.2, 74))
    press(page, "Space")
    until(page, "tones.length >= 6")  # a jump may cut a tone off and start it again
    assert [pitch for pitch, _ in groupby(value(page, "tones"))][:3] == [60, 62, 60]
    press(page, "l")
    until(page, "tones.includes(64)")


def test_the_sound_keeps_the_recordings_times(opened):
    onset = opened().evaluate("""async () => {
      const text = atob(JSON.parse(document.getElementById("piece").text).sound);
      const bytes = Uint8Array.from(text, (each) => each.charCodeAt(0));
      const sound = await new OfflineAudioContext(1, 1, 16000).decodeAudioData(bytes.buffer);
      return sound.getChannelData(0).findIndex((each) => Math.abs(each) > 0.1) / 16000;
    }""")
    assert onset == pytest.approx(TUNE[0].start, abs=0.01)


def test_edits_by_the_keyboard_survive_a_closed_tab_and_go_through_notate(opened, cli, tmp_path):
    page = opened()
    assert press(page, "n").startswith("E4, 0:01.50 to 0:01.90, on, confidence 30")
    until(page, "!audio.paused")
    until(page, "audio.paused")
    assert press(page, "ArrowDown", "Shift+ArrowRight", ",").startswith("E♭4, 0:01.48 to 0:01.92")
    assert "A3" in press(page, "n", "x") and "off" in press(page, "Home", "ArrowRight", "x")
    press(page, "Home", "PageDown", "a", "Shift+ArrowUp", "ArrowUp")
    page.reload()
    assert press(page, "z").startswith("C5")
    page.close()
    download = downloaded(opened(tmp_path / "page.html"))
    assert download.suggested_filename == "tune.corrected.csv"
    download.save_as(path := tmp_path / "tune.csv")
    pitches = [note.pitch for note in read_notes(path)]
    assert pitches == [62, 72, 63, 65, 67, 57, 69, 71, 72]
    cli("notate", path, "-o", tmp_path, "--bpm", "120")
    written = read_score((tmp_path / "tune.musicxml").read_text())
    assert sorted(note.pitch for note in written) == sorted(pitches)


def test_the_pointer_edits_and_every_edit_can_be_undone(opened):
    page = opened()
    before = read_notes(downloaded(page).path())
    drag(page, (0.7, 60), (0.7, 58))
    drag(page, (1.39, 62), (1.8, 62))
    page.mouse.dblclick(*place(page, 2.2, 65))
    page.mouse.dblclick(*place(page, 1, 70))
    edited = {note.pitch: note for note in read_notes(downloaded(page).path())}
    assert sorted(edited) == [58, 62, 64, 67, 69, 70, 71, 72]
    assert edited[62].end == pytest.approx(1.8, abs=0.01)
    press(page, *4 * ["Control+z"])
    assert read_notes(downloaded(page).path()) == before and page.is_disabled("#undo")


def test_with_a_reference_it_steps_through_the_errors(opened):
    page = opened(reference=[*TUNE[:5], replace(TUNE[5], pitch=57), *TUNE[6:]])
    assert page.inner_text("#summary") == "7 right, 1 false, 1 missed"
    assert [press(page, "n").split(", ")[::3] for _ in range(2)] == [
        ["A3", "missed"],
        ["A4", "false"],
    ]


def test_markup_in_a_name_stays_text(opened):
    title = '<img src=x onerror=alert(1)><!--<script>$style &amp; "a".wav'
    page = opened(title=f"</title></script>{title}")
    assert page.inner_text("h1") == page.title() == f"</title></script>{title}"
    assert not page.locator("img").count() and "8 notes" in page.inner_text("#summary")


def test_a_page_without_the_recording_still_plays_its_notes(opened):
    page = opened(has_sound=False)
    assert '"tiles":[],"sound":""' in page.content()
    press(page, "Space")
    until(page, "tones.includes(62)")


def test_the_commands_write_it_on_the_recordings_clock(opened, cli, tmp_path):
    audio = play(tmp_path / "a.wav", TUNE)
    cli("transcribe", audio, "-o", tmp_path / "out", "--review", "--start", "1.9", "--end", "0:04")
    assert press(opened(tmp_path / "out/a.html"), "ArrowRight").startswith(
        ("F4, 0:02.0", "F4, 0:01.9")
    )
    write_notes(tmp_path / "mine.csv", TUNE[1:])
    cli("review", audio, tmp_path / "mine.csv", "-o", tmp_path / "b.html")
    offered = press(opened(tmp_path / "b.html"), "n")
    assert offered.startswith("C4") and "candidate" in offered
    assert "input" in cli(
        "review", audio, tmp_path / "mine.csv", "-o", audio, "--overwrite", status=1
    )


def test_too_long_a_recording_is_refused(monkeypatch):
    monkeypatch.setattr(review, "LONGEST_S", 1)
    with pytest.raises(PitchpriorError, match="--start and --end"):
        review.check_length(open_audio(np.ones(2 * RATE), RATE))


def test_a_job_logs_the_page_but_no_sound_that_is_not_public(study):
    study.cell(learner="fl")
    (run,) = study.runs()
    logged = next(study.folder.rglob(f"{run.info.run_id}/**/review.html")).read_text()
    assert '"tiles":[],"sound":""' in logged and '"right"]' in logged
    config = load_config(study.folder)
    assert [config.data(name).is_public() for name in ("piano-close", "piano-notes")] == [
        True,
        False,
    ]
