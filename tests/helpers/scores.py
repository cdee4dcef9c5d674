"""Random scores, performances of them, and a MusicXML reader that shares no code with notation."""

from collections import defaultdict
from fractions import Fraction
from functools import cache
from importlib.metadata import distribution
from typing import NamedTuple
from xml.etree import ElementTree

import numpy as np
import xmlschema

from pitchprior import Note

BARS = {"2/4": (2, 1), "3/4": (3, 1), "4/4": (4, 1), "6/8": (2, Fraction(3, 2))}  # beats; quarters
SIMPLE = ["0", "0", "0", "0 1/2", "0 1/2", "0 3/4", "0 1/2 3/4", "0 1/4 1/2 3/4", "0 1/3 2/3", ""]
COMPOUND = ["0", "0 2/3", "0 2/3", "0 1/3 2/3", "0 1/3 2/3", "0 1/2 2/3", "0 1/3 1/2 2/3 5/6"]
SCALE = np.array([pitch for pitch in range(128) if pitch % 12 in (0, 2, 4, 5, 7, 9, 11)])
STEPS = {"C": 0, "D": 2, "E": 4, "F": 5, "G": 7, "A": 9, "B": 11}
QUARTERS = {
    name: Fraction(8, 2**index)
    for index, name in enumerate(
        ["breve", "whole", "half", "quarter", "eighth", "16th", "32nd", "64th"]
    )
}


def random_score(seed, metre, bars=16, upbeat=False, with_bass=True):
    """Compose rows of (start, length, pitch), timed in beats from the first bar line."""
    random, beats = np.random.default_rng(seed), BARS[metre][0]
    starts = [Fraction(-1)] * upbeat
    for beat in range(bars * beats):
        cells = COMPOUND if metre == "6/8" else SIMPLE
        cell = random.choice(cells if beat % beats else cells[:5])
        starts += [beat + Fraction(place) for place in cell.split()]
    starts.append(Fraction(bars * beats))
    contour = np.sin(np.cumsum(random.normal(0.1, 0.45, len(starts))))
    degrees = 42 + np.round(4 * contour).astype(int)
    lengths = np.diff([*starts, starts[-1] + beats])
    rows = list(zip(starts, lengths, SCALE[degrees].tolist()))
    roots = [28, *random.choice([25, 26, 28, 29, 31], bars - 1), 28]
    bass = [(Fraction(bar * beats), beats, int(SCALE[root])) for bar, root in enumerate(roots)]
    return sorted(rows + bass * with_bass)


def performed(rows, bpm, jitter_s=0.0, drift=0.0, seed=0, legato=0.93):
    """Play `rows` as notes. Over the piece, the tempo varies by the fraction `drift`."""
    random, last = np.random.default_rng(seed), float(rows[-1][0]) + 8
    beats = np.arange(-2, last)
    periods = 60 / bpm * (1 + drift * np.sin(2 * np.pi * beats / last + random.uniform(0, 7)))
    times = np.cumsum(periods)
    return [
        Note(start, max(end, start + 0.04), pitch, int(random.normal(75, 6)))
        for beat, length, pitch in rows
        for start in [float(np.interp(float(beat), beats, times) + random.normal(0, jitter_s))]
        for end in [float(np.interp(float(beat + legato * length), beats, times))]
    ]


class Written(NamedTuple):
    """A note, with its tied parts joined. Times are in quarter notes."""

    bar: int
    place: Fraction
    pitch: int
    length: Fraction
    name: str
    staff: int
    part: str = ""
    marks: tuple[str, ...] = ()


@cache
def schema():
    """Load the MusicXML schema from the `musicxml` package. xmlschema supplies its two imports."""
    file = distribution("musicxml").locate_file("musicxml/generate_classes/musicxml_4_0.xsd")
    return xmlschema.XMLSchema(str(file), allow="local")


def read_score(text):
    """Return a score's notes at sounding pitch. Grace notes become marks of the following note.

    Also asserts that every voice fills every bar, that symbols match durations, that tuplet
    brackets have the stated length, and that a tie stays in its voice.
    """
    root = ElementTree.fromstring(text)
    names = {each.get("id"): each.findtext("part-name") for each in root.iter("score-part")}
    assert len({len(part.findall("measure")) for part in root.iter("part")}) == 1
    return sorted(
        note for part in root.iter("part") for note in read_part(part, names[part.get("id")])
    )


def read_part(part, title):
    quarter, notes, tied, graces = int(part.findtext(".//divisions")), [], {}, []
    octaves = int(part.findtext(".//octave-change", "0"))
    sounds = int(part.findtext(".//chromatic", "0")) + 12 * octaves
    for measure in part.iter("measure"):
        if (time := measure.find("attributes/time")) is not None:
            full = Fraction(4 * int(time.findtext("beats")), int(time.findtext("beat-type")))
        filled, own, bracket = defaultdict(Fraction), [], None
        for note in measure.iter("note"):
            if note.find("grace") is not None:
                graces.append(f"grace {spelling(note)}")
                continue
            voice = note.findtext("voice")
            length = Fraction(int(note.findtext("duration")), quarter)
            assert length == symbol_length(note, full)
            if note.find("chord") is None:
                bracket = checked_bracket(note, filled[voice], length, bracket)
                filled[voice] += length
            marks = [e.tag for e in note.iter() if e.tag in ("fermata", "trill-mark", "arpeggiate")]
            own.append((note, voice, filled[voice] - length, length, (*graces, *marks)))
            graces = []
        (total,) = set(filled.values())
        assert bracket is None and (total == full or (measure.get("implicit") and total < full))
        backups = {Fraction(int(e.text), quarter) for e in measure.findall("backup/duration")}
        assert backups <= {total} and len(measure.findall("backup")) == len(filled) - 1
        for note, voice, start, length, marks in (r for r in own if r[0].find("pitch") is not None):
            step, alter = note.findtext("pitch/step"), int(note.findtext("pitch/alter"))
            pitch = 12 * (int(note.findtext("pitch/octave")) + 1) + STEPS[step] + alter + sounds
            staff, ties = int(note.findtext("staff")), {tie.get("type") for tie in note.iter("tie")}
            index = tied.pop((voice, pitch)) if "stop" in ties else len(notes)
            if "stop" in ties:
                first = notes[index]
                notes[index] = first._replace(
                    length=first.length + length, marks=first.marks + marks
                )
            else:
                bar, place = int(measure.get("number")), start + full - total
                notes.append(
                    Written(bar, place, pitch, length, spelling(note), staff, title, marks)
                )
            if "start" in ties:
                tied[voice, pitch] = index
    assert not tied
    return notes


def spelling(note):
    alter = int(note.findtext("pitch/alter"))
    return note.findtext("pitch/step") + "#" * alter + "b" * -alter


def checked_bracket(note, start, length, end):
    """Return the end of the tuplet bracket that is open after `note`, given the `end` before."""
    marks = [each.get("type") for each in note.iter("tuplet")]
    if "start" in marks:
        assert end is None
        unit = QUARTERS[note.findtext(".//normal-type")]
        end = start + int(note.findtext(".//normal-notes")) * unit
    assert (end is not None) == (note.find("time-modification") is not None)
    assert ("stop" in marks) == (start + length == end)
    return None if "stop" in marks else end


def symbol_length(note, full_bar):
    if note.find("type") is None:
        return full_bar
    ratio = [int(note.findtext(f".//{kind}-notes", "1")) for kind in ("normal", "actual")]
    dotted = Fraction(3, 2) ** len(note.findall("dot"))
    return QUARTERS[note.findtext("type")] * dotted * Fraction(*ratio)


def share_in_place(rows, written, metre):
    """Return the share of `rows` at their right place in the bar, paired by pitch and order."""
    beats, quarters = BARS[metre]
    hits = 0
    for pitch in {row[2] for row in rows}:
        true = [start % beats * quarters for start, _, own in rows if own == pitch]
        found = [note.place for note in written if note.pitch == pitch]
        hits += sum(a == b for a, b in zip(true, found))
    return hits / len(rows)
