"""Writing the review page. Its markup, style and script are in `static`."""

import hashlib
import json
import re
from base64 import b64encode
from collections.abc import Sequence
from html import escape
from pathlib import Path
from string import Template

from pitchprior.core.audio import Audio
from pitchprior.core.console import printable
from pitchprior.core.errors import PitchpriorError
from pitchprior.core.files import digest, write_text
from pitchprior.core.matching import match_notes
from pitchprior.core.notes import Note
from pitchprior.review.media import TILE_S, mp3_of, spectrogram_tiles

LONGEST_S = 2 * 3600
_STATIC = Path(__file__).with_name("static")
_MODULES = ("notes", "player", "roll", "controls")  # each imports only those before it
_MODULE_SYNTAX = re.compile(r"^import .*\n|^export ", re.MULTILINE)


def check_length(audio: Audio) -> None:
    """Raise a `PitchpriorError` if `audio` is too long for a browser to hold in one page."""
    if audio.duration > LONGEST_S:
        raise PitchpriorError(
            f"{audio.name}: the audio lasts over {LONGEST_S // 3600} hours, which is too long for "
            "one review page. Choose a passage with --start and --end."
        )


def write_page(
    path: Path,
    title: str,
    audio: Audio | None,
    notes: Sequence[Note],
    candidates: Sequence[Note] = (),
    reference: Sequence[Note] | None = None,
    start_s: float = 0.0,
) -> None:
    """Write a self-contained review page. All times are those of the whole recording.

    Args:
        path: The HTML file to write.
        title: The page's heading, which is escaped.
        audio: The recording from `start_s` on, or None for a page without sound or spectrogram.
        notes: The notes to review.
        candidates: Notes that the transcriber nearly accepted.
        reference: The true notes. If given, the page marks right, false and missed notes.
        start_s: The time at which the page begins, in seconds.
    """
    kinds = [*((note, "found") for note in notes), *((note, "candidate") for note in candidates)]
    if reference is not None:
        pairs = dict(match_notes(reference, notes))
        right = set(pairs.values())
        kinds = [(note, "right" if i in right else "false") for i, note in enumerate(notes)]
        kinds += [(note, "missed") for i, note in enumerate(reference) if i not in pairs]
    rows = [_row(note, kind) for note, kind in kinds]
    if audio:
        end_s = start_s + audio.duration
    else:
        end_s = min(max([start_s + 1, *(note.end for note, _ in kinds)]), start_s + LONGEST_S)
    piece = {
        "id": digest([printable(title), rows]),  # the browser stores edits under this id
        "name": printable(Path(title).stem),
        "start": start_s,
        "end": end_s,
        "hasReference": reference is not None,
        "notes": rows,
        "tileSeconds": TILE_S,
        "tiles": [b64encode(tile).decode() for tile in (spectrogram_tiles(audio) if audio else ())],
        "sound": b64encode(mp3_of(audio)).decode() if audio else "",
    }
    script = "".join(_MODULE_SYNTAX.sub("", _static(f"{name}.js")) for name in _MODULES)
    page = Template(_static("page.html")).substitute(
        title=escape(printable(title)),
        style=_static("page.css"),
        piece=json.dumps(piece, separators=(",", ":"), default=float).replace("<", "\\u003c"),
        script=script,
        script_hash=b64encode(hashlib.sha256(script.encode()).digest()).decode(),
    )
    write_text(path, page)


def _row(note: Note, kind: str) -> tuple[object, ...]:
    """Convert a note to the `Row` type of notes.js."""
    confidence = note.confidence and round(note.confidence, 3)
    return round(note.start, 4), round(note.end, 4), note.pitch, note.velocity, confidence, kind


def _static(name: str) -> str:
    return (_STATIC / name).read_text(encoding="utf-8")
