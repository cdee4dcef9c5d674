"""Synthetic music, kernels and servers on loopback, shared by the tests."""

import os
import shutil
import socket
import subprocess
import threading
import time
from contextlib import contextmanager, suppress
from http.server import ThreadingHTTPServer
from pathlib import Path

import numpy as np
import psutil
import pytest
import soundfile

from pitchprior.core.kernel import Kernel
from pitchprior.core.notes import Note, pitch_name
from pitchprior.core.synthesis import render
from pitchprior.io.ledger import LEDGER
from pitchprior.scoring import note_scores

ROOT = Path(__file__).resolve().parents[2]
# conftest.py takes the variable away once it is read here, so only tests that ask get a mirror.
MIRRORS = [
    ROOT / folder
    for folder in [*os.getenv("PITCHPRIOR_DATA_MIRROR", "").split(os.pathsep), "../shared/data"]
    if folder
]
RATE = 16_000
ORDERS = (0.5, 1.5, 2.5)
ODD_LINKS = [  # unbounded; falling; and neither rising nor falling throughout
    lambda g, xp: (g + xp.sqrt(g**2 + 0.1)) / 2,
    lambda g, xp: 0.5 - xp.arctan(3 * g) / np.pi,
    lambda g, xp: 0.001 + g**2,
]
NAMED_PITCHES = [48, 55, 60, 64, 71]
DUET = [Note(0.05, 0.55, 60), Note(0.65, 1.15, 64), Note(1.25, 1.75, 60), Note(1.25, 1.75, 64)]


def melody(seed, pitches=range(48, 80), seconds=8):
    """Two voices of random notes."""
    random, half = np.random.default_rng(seed), len(pitches) // 2
    return sorted(
        Note(round(start, 3), round(start + 0.8 * step, 3), int(random.choice(voice)), velocity)
        for voice, step in ((pitches[:half], 0.62), (pitches[half:], 0.27))
        for start in np.arange(0.2, seconds - step, step).tolist()
        for velocity in [int(random.integers(80, 120))]
    )


def play(path, notes, rate=RATE, cents=0, **options):
    path.parent.mkdir(parents=True, exist_ok=True)
    samples = render(notes, max(note.end for note in notes) + 0.3, rate, cents)
    soundfile.write(path, samples, rate, **options)
    return path


def named_notes(folder, semitones=0.0, pitches=NAMED_PITCHES):
    for pitch in pitches:
        play(folder / f"{pitch_name(pitch)}.wav", [Note(0.3, 1.3, pitch)], cents=100 * semitones)
    return folder


def two_kernels(order=0.5):
    return [
        Kernel([250, 500], [0.7, 0.3], [30, 60], order),
        Kernel([330, 505], [0.4, 0.6], [40, 25], order),
    ]


def band_to_dense(band):
    """One band matrix as a full symmetric one."""
    lower = sum(np.diag(band[k:, k], -k) for k in range(band.shape[1]))
    return lower + np.tril(lower, -1).T


def note_f(reference, estimate):
    return note_scores(reference, estimate)["f_measure"]


def ffmpeg(*arguments):
    program = shutil.which("ffmpeg") or pytest.skip("ffmpeg is not installed")
    command = [program, "-v", "error", "-nostdin", *map(str, arguments)]
    return subprocess.run(command, check=True, capture_output=True).stdout


def mirrored(relative):
    """A real recording, or a skip."""
    if "MAPS_MUS" in relative and not relative.endswith(".flac"):
        relative = f"maps-labels/{Path(relative).name}"
    for mirror in MIRRORS:
        if (mirror / relative).exists():
            return mirror / relative
    pytest.skip(f"no mirror holds {relative}")


def visible_names(folder):
    return sorted(path.name for path in folder.iterdir() if path.name != LEDGER)


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]


@contextmanager
def serving(handler, tls=None):
    """A server on loopback. Yields its port."""
    with ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        if tls:
            server.socket = tls.wrap_socket(server.socket, server_side=True)
        threading.Thread(target=server.serve_forever, args=[0.02], daemon=True).start()
        try:
            yield server.server_port
        finally:
            server.shutdown()


def end_process_tree(process):
    with suppress(psutil.NoSuchProcess):
        for each in [process, *psutil.Process(process.pid).children(recursive=True)]:
            with suppress(psutil.NoSuchProcess):
                each.kill()
    process.wait()


def wait_until(condition, seconds=90):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "gave up waiting"
        time.sleep(0.1)


def table_row(text, name):
    """The other cells of the last row of a Markdown table that starts with `name`."""
    rows = ([cell.strip() for cell in line.split("|")[1:-1]] for line in text.splitlines())
    return [row[1:] for row in rows if row[:1] == [name]][-1]


def as_draft(savefig):
    """Small, and without its axes or its layout. The tests of the commands draw in full."""

    def draft(figure, *arguments, **options):
        figure.set_layout_engine(None)
        for axes in figure.axes:
            axes.set_axis_off()
        savefig(figure, *arguments, **options | {"dpi": 30})

    return draft
