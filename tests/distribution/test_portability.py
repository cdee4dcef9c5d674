"""What can be shown of Windows and macOS on Linux."""

import subprocess
import sys
from types import SimpleNamespace

import soundfile
from packaging.requirements import Requirement

from pitchprior import read_notes
from pitchprior.transcription import to_files
from support import DUET, ROOT, note_f, play

WITHOUT_UNIX = """
import os, signal, sys
from pitchprior.cli import main
import soundfile, scipy.fft, scipy.ndimage, threadpoolctl  # they know that this is Linux
for module in ("fcntl", "resource", "pwd", "grp", "termios", "pty"):
    sys.modules[module] = None
for name in ("sched_getaffinity", "fork", "getuid", "mkfifo", "killpg"):
    delattr(os, name)
del signal.SIGHUP, signal.SIGKILL
main(["transcribe", "a.wav", "-o", "out"])
main(["listen", "-", "-o", "take.csv"])
"""


def test_transcribing_and_listening_need_nothing_that_only_unix_has(tmp_path):
    play(tmp_path / "a.wav", DUET)
    pcm = play(tmp_path / "a.raw", DUET, subtype="PCM_16", endian="LITTLE").read_bytes()
    subprocess.run([sys.executable, "-c", WITHOUT_UNIX], cwd=tmp_path, input=pcm, check=True)
    assert [note_f(DUET, read_notes(tmp_path / f)) for f in ("out/a.mid", "take.csv")] == [100, 100]


def test_windows_is_given_a_stems_path_as_text_and_unix_as_bytes(tmp_path, monkeypatch):
    """soundfile uses Windows' Unicode call only for text, and elsewhere encodes text strictly."""
    with to_files._wav(undecodable := tmp_path / "caf\udce9.wav", 1, "FLOAT"):
        assert undecodable.exists()
    monkeypatch.setattr(soundfile, "SoundFile", lambda name, *_, **__: SimpleNamespace(name=name))
    monkeypatch.setattr(sys, "platform", "win32")
    assert to_files._wav(tmp_path / "音 é.wav", 1, "FLOAT").name == str(tmp_path / "音 é.wav")


def test_each_system_gets_one_pin_of_each_package_and_windows_its_own():
    lines = (ROOT / "requirements.txt").read_text().splitlines()
    pins = [Requirement(line) for line in lines if not line.startswith("#")]

    def installed(platform, system, family):
        facts = {"sys_platform": platform, "platform_system": system, "os_name": family}
        names = [pin.name for pin in pins if not pin.marker or pin.marker.evaluate(facts)]
        assert len(names) == len(set(names))
        return set(names)

    linux, mac = installed("linux", "Linux", "posix"), installed("darwin", "Darwin", "posix")
    windows = installed("win32", "Windows", "nt")
    assert "pywin32" in windows - linux - mac and "tensorflow" in windows & linux & mac
