"""Annotated beats, from the files that the authors of the public sets published."""

import json
from collections import Counter
from collections.abc import Mapping
from pathlib import Path, PurePosixPath

from pitchprior.experiment.data.truth import AnnotatedBeats

LISTING = "beats.csv"  # apart, since a change to files.csv renders the generic instrument's music


def annotated_beats(stem: str, files: Mapping[PurePosixPath, Path]) -> AnnotatedBeats | None:
    """Those of the recording `stem`, if the `files` of its set hold any."""
    if table := files.get(PurePosixPath("original", f"{stem}.beats.txt")):
        return read_beat_table(table)
    jams = files.get(PurePosixPath("original", f"{stem}.jams"))
    return _read_jams(jams) if jams else None


def read_beat_table(path: Path) -> AnnotatedBeats:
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
    return AnnotatedBeats(times, places, [int(number) for number in commonest.split("/")])


def _read_jams(path: Path) -> AnnotatedBeats:
    annotations = json.loads(path.read_text(encoding="utf-8"))["annotations"]
    rows = next(each["data"] for each in annotations if each["namespace"] == "beat_position")
    times, places = zip(*((row["time"], row["value"]["position"]) for row in rows))
    first = rows[0]["value"]
    return AnnotatedBeats(list(times), list(places), [first["num_beats"], first["beat_units"]])
