"""Annotated beats: those of the test recordings, and piano performances to fit the tracker on."""

import json
from collections import Counter
from collections.abc import Callable, Mapping
from dataclasses import astuple, dataclass
from pathlib import Path, PurePosixPath
from typing import Any

import numpy as np

from pitchprior.core.notes import Note
from pitchprior.experiment.config.listing import BEATS_LISTING, listed_files
from pitchprior.experiment.config.schema import RemoteFile
from pitchprior.io.labels import read_notes
from pitchprior.notation.metre import Beats, Metre

_PERFORMANCES = "beats/performances/"


@dataclass(frozen=True, eq=False)
class AnnotatedBeats:
    """A performance's true beats. `metre` is the one that most of it is in."""

    beats: Beats
    metre: Metre

    def until(self, end_s: float) -> "AnnotatedBeats":
        """Without the later beats: a recording may be only the start of what was annotated."""
        kept = self.beats.times <= end_s
        return AnnotatedBeats(Beats(self.beats.times[kept], self.beats.places[kept]), self.metre)

    def as_json(self) -> dict[str, Any]:
        """The form that `from_json` reads."""
        times, places = self.beats.times.tolist(), self.beats.places.tolist()
        return {"times": times, "places": places, "metre": astuple(self.metre)}

    @staticmethod
    def from_json(stored: dict[str, Any]) -> "AnnotatedBeats":
        """The inverse of `as_json`."""
        beats = Beats(np.array(stored["times"]), np.array(stored["places"]))
        return AnnotatedBeats(beats, Metre(*stored["metre"]))


@dataclass(frozen=True, eq=False)
class BeatExample(AnnotatedBeats):
    """A performance whose beats are known."""

    notes: list[Note]


def performances(
    fetch: Callable[[RemoteFile], Path],
) -> tuple[list[BeatExample], list[BeatExample]]:
    """ASAP's performances in order of name: every second one to fit on, and the rest to score."""
    listed = listed_files(BEATS_LISTING)
    names = sorted(n for n in listed if n.startswith(_PERFORMANCES) and n.endswith(".mid"))
    examples = [
        BeatExample(*_read_table(fetch(listed[n[:-3] + "txt"])), read_notes(fetch(listed[n])))
        for n in names
    ]
    return examples[::2], examples[1::2]


def annotated_beats(stem: str, files: Mapping[PurePosixPath, Path]) -> AnnotatedBeats | None:
    """Those of the recording `stem`, if the `files` of its set hold any."""
    if table := files.get(PurePosixPath("original", f"{stem}.beats.txt")):
        return AnnotatedBeats(*_read_table(table))
    jams = files.get(PurePosixPath("original", f"{stem}.jams"))
    return AnnotatedBeats(*_read_jams(jams)) if jams else None


def _read_table(path: Path) -> tuple[Beats, Metre]:
    """ASAP's and A-MAPS's: the time first, and last "b" or "db", then any new metre and key."""
    times, places, metres, place, metre = [], [], [], 1, ""
    for line in path.read_text(encoding="utf-8").splitlines():
        time, *_, label = line.split("\t")
        kind, new_metre, *_ = f"{label},".split(",")
        place, metre = 1 if kind == "db" else place + 1, new_metre or metre
        times.append(float(time))
        places.append(place)
        metres.append(metre)
    ((commonest, _),) = Counter(filter(None, metres)).most_common(1)
    return Beats(np.array(times), np.array(places)), Metre(*map(int, commonest.split("/")))


def _read_jams(path: Path) -> tuple[Beats, Metre]:
    annotations = json.loads(path.read_text(encoding="utf-8"))["annotations"]
    rows = next(each["data"] for each in annotations if each["namespace"] == "beat_position")
    times, places = zip(*((row["time"], row["value"]["position"]) for row in rows))
    first = rows[0]["value"]
    return Beats(np.array(times), np.array(places)), Metre(first["num_beats"], first["beat_units"])
