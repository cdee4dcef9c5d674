"""Readers for the beat annotations that were published with the public data sets."""

import json
from collections import Counter
from collections.abc import Mapping
from pathlib import Path, PurePosixPath

from pitchprior.experiment.data.truth import AnnotatedBeats

LISTING = "beats.csv"  # lists the beat files, in the same form as files.csv


def annotated_beats(stem: str, files: Mapping[PurePosixPath, Path]) -> AnnotatedBeats | None:
    """Read the beats of the recording `stem`, or return None if its set's `files` have none."""
    if table := files.get(PurePosixPath("original", f"{stem}.beats.txt")):
        return read_beat_table(table)
    jams = files.get(PurePosixPath("original", f"{stem}.jams"))
    return _read_jams(jams) if jams else None


def read_beat_table(path: Path) -> AnnotatedBeats:
    """Read a tab-separated beat file of ASAP or A-MAPS.

    A row starts with the time in seconds. Its last column is "b" for a beat or "db" for a downbeat,
    followed after commas by any new time signature and key signature.
    """
    times, places, metres, place, metre = [], [], [], 1, ""
    for line in path.read_text(encoding="utf-8").splitlines():
        time, *_, label = line.split("\t")
        kind, new_metre, *_ = f"{label},".split(",")
        place, metre = 1 if kind == "db" else place + 1, new_metre or metre
        times.append(float(time))
        places.append(place)
        metres.append(metre)
    ((commonest, _),) = Counter(filter(None, metres)).most_common(1)
    return AnnotatedBeats(times, places, [int(number) for number in commonest.split("/")])


def _read_jams(path: Path) -> AnnotatedBeats:
    annotations = json.loads(path.read_text(encoding="utf-8"))["annotations"]
    rows = next(each["data"] for each in annotations if each["namespace"] == "beat_position")
    times, places = zip(*((row["time"], row["value"]["position"]) for row in rows))
    first = rows[0]["value"]
    return AnnotatedBeats(list(times), list(places), [first["num_beats"], first["beat_units"]])
