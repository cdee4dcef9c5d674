"""Writing the page. Its markup, style and script are in `static`."""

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
    """Raise a `PitchpriorError` if a browser could not hold its page."""
    if audio.duration > LONGEST_S:
        raise PitchpriorError(
            f"{audio.name}: it lasts over {LONGEST_S // 3600} hours, too long for one page. "
            "Choose a passage with --start and --end."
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
    """Write a page that needs no other file and no host.

    Args:
        path: the HTML file.
        title: any text.
        audio: the recording from `start_s` on. With None, the page holds nothing of its sound.
        notes: like all others, on the recording's own clock.
        candidates: notes that were nearly accepted.
        reference: the true notes. The page then shows the right, false and missed ones apart.
        start_s: where the page begins.
    """
    kinds = [*((note, "found") for note in notes), *((note, "candidate") for note in candidates)]
    if reference is not None:
        pairs = dict(match_notes(reference, notes))
        right = set(pairs.values())
        kinds = [(note, "right" if i in right else "false") for i, note in enumerate(notes)]
        kinds += [(note, "missed") for i, note in enumerate(reference) if i not in pairs]
    rows = [
        (
            round(n.start, 4),
            round(n.end, 4),
            n.pitch,
            n.velocity,
            n.confidence and round(n.confidence, 3),
            kind,
        )
        for n, kind in kinds
    ]
    ends = [start_s + (audio.duration if audio else 1), *(note.end for note, _ in kinds)]
    piece = {
        "id": digest([printable(title), rows]),  # edits are stored under it
        "name": printable(Path(title).stem),
        "start": start_s,
        "end": ends[0] if audio else min(max(ends), start_s + LONGEST_S),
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


def _static(name: str) -> str:
    return (_STATIC / name).read_text(encoding="utf-8")
