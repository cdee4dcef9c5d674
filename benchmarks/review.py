"""Benchmark the review page in Chromium, and transcribing a passage of a long file."""

import shutil
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

import soundfile

from benchmarks.material import copy_part
from benchmarks.measure import COMMAND, Measurement, process_cost
from pitchprior.core.audio import RATE
from pitchprior.core.errors import UnavailableError
from pitchprior.io.audio import open_audio
from pitchprior.io.labels import read_notes

_SCROLL_FPS_SCRIPT = """async () => {
  const started = performance.now(), canvas = document.querySelector("canvas");
  for (let frame = 0; frame < 120; frame++) {
    canvas.dispatchEvent(new WheelEvent("wheel", {deltaY: 40}));
    await new Promise(requestAnimationFrame);
  }
  return 120000 / (performance.now() - started);
}"""


def review() -> Iterator[Measurement]:
    """Measure the review page for a minute of piano, repeated for ten minutes and for an hour."""
    from playwright.sync_api import sync_playwright

    if not (program := shutil.which("chromium")):
        raise UnavailableError("chromium is not installed")
    with tempfile.TemporaryDirectory() as scratch, sync_playwright() as playwright:
        folder, browser = Path(scratch), playwright.chromium.launch(executable_path=program)
        copy_part("piano-close", "test", folder / "test")
        piece = open_audio(min(folder.glob("test/*liz*.flac"))).read(0, 60 * RATE)
        for minutes in (10, 60):
            with soundfile.SoundFile(audio := folder / f"{minutes}.flac", "w", RATE, 1) as file:
                for _minute in range(minutes):
                    file.write(piece)
            cost = process_cost([*COMMAND, "transcribe", audio, "-o", folder, "--review"])
            path, page = audio.with_suffix(".html"), browser.new_page()
            started = time.perf_counter()
            page.goto(path.as_uri())
            page.evaluate("new Promise(done => requestAnimationFrame(() => setTimeout(done)))")
            for key, quantity, value, unit in (
                ("opens_s", "time to open", time.perf_counter() - started, "s"),
                ("fps", "scrolling", page.evaluate(_SCROLL_FPS_SCRIPT), "frames a second"),
                ("s", "time to transcribe and write", cost.seconds, "s"),
                ("mb", "file size", path.stat().st_size / 1e6, "MB"),
                ("notes", "number of notes", len(read_notes(audio.with_suffix(".csv"))), ""),
            ):
                label = f"Review page for {minutes} minutes, {quantity}"
                yield Measurement(f"review_{minutes}_{key}", label, value, unit)

        soundfile.write(alone := folder / "alone.flac", piece[: 30 * RATE], RATE)
        command = [*COMMAND, "transcribe", "-o", f"{folder}/part", "--overwrite"]
        costs = [
            min(process_cost([*command, *each]).seconds for _ in range(3))
            for each in ([str(audio), "--start", "50:00", "--end", "50:30"], [str(alone)])
        ]
    label = "Time to transcribe 30 s, ratio of a passage of an hour's file to a 30 s file"
    yield Measurement("passage_ratio", label, costs[0] / costs[1])
