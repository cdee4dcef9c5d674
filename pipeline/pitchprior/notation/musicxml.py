"""A sheet as MusicXML 3.1.

It is written as text, since building a tree, here or in a library, takes longer than finding the
beats does. music21 takes 0.5 s to import and 0.5 ms a note. partitura takes 2 s, writes no beams,
and overwrites the `lark` package that GPflow needs. The title is the only text from outside.
"""

import re
from collections.abc import Iterator, Sequence
from functools import cache
from html import escape

from pitchprior.core.console import printable
from pitchprior.notation.keys import Key, letter_and_alter
from pitchprior.notation.metre import QUARTER
from pitchprior.notation.staves import Clef, Sheet, StaffBar
from pitchprior.notation.values import Value
from pitchprior.notation.voices import Head

_DOCUMENT = """\
<?xml version="1.0" encoding="UTF-8"?>
<!DOCTYPE score-partwise PUBLIC "-//Recordare//DTD MusicXML 3.1 Partwise//EN"
  "http://www.musicxml.org/dtds/partwise.dtd">
<score-partwise version="3.1">
<work><work-title>{title}</work-title></work>
<identification><encoding><software>pitchprior</software></encoding></identification>
<part-list><score-part id="P1">
<part-name/><score-instrument id="I1"><instrument-name/></score-instrument>
</score-part></part-list>
<part id="P1">
{measures}
</part>
</score-partwise>
"""
_ACCIDENTALS = {-2: "flat-flat", -1: "flat", 0: "natural", 1: "sharp", 2: "double-sharp"}
_NOT_XML = re.compile("[\x00-\x1f\ufffe\uffff]")
Accidentals = dict[tuple[int, Head], str]  # by a head's start in the bar


def musicxml_of(sheet: Sheet, title: str) -> str:
    """The document. A character of `title` that XML cannot hold becomes a space."""
    title = escape(_NOT_XML.sub(" ", printable(title)))
    return _DOCUMENT.format(title=title, measures="\n".join(_measures(sheet)))


def _measures(sheet: Sheet) -> Iterator[str]:
    bars = list(zip(*sheet.staves))
    for index, staves in enumerate(bars):
        number = index if sheet.opening else index + 1
        yield f'<measure number="{number}">' if number else '<measure number="0" implicit="yes">'
        if not index:
            yield from _signatures(sheet)
        for staff, (bar, before) in enumerate(zip(staves, bars[max(index - 1, 0)]), 1):
            if bar.clef != before.clef:
                yield f"<attributes>{_clef(bar.clef, staff)}</attributes>"
        ticks = sheet.metre.bar_ticks - (0 if index else sheet.opening)
        voices = (v for staff, bar in enumerate(staves, 1) for v in _voices(bar, staff, sheet))
        yield f"\n<backup><duration>{ticks}</duration></backup>\n".join(voices)
        if index == len(bars) - 1:
            yield '<barline location="right"><bar-style>light-heavy</bar-style></barline>'
        yield "</measure>"


def _signatures(sheet: Sheet) -> Iterator[str]:
    metre, key, beat = sheet.metre, sheet.key, Value(0, sheet.metre.beat_ticks, ())
    yield f"<attributes><divisions>{QUARTER}</divisions>"
    yield f"<key><fifths>{key.sharps}</fifths><mode>{key.mode}</mode></key>"
    yield f"<time><beats>{metre.numerator}</beats><beat-type>{metre.denominator}</beat-type></time>"
    yield f"<staves>{len(sheet.staves)}</staves>"
    yield from (_clef(bars[0].clef, staff) for staff, bars in enumerate(sheet.staves, 1))
    yield '</attributes><direction placement="above"><direction-type><metronome>'
    yield f"<beat-unit>{beat.type}</beat-unit>" + "<beat-unit-dot/>" * beat.is_dotted
    yield f"<per-minute>{sheet.bpm:.0f}</per-minute></metronome></direction-type>"
    yield f'<sound tempo="{sheet.bpm * metre.beat_ticks / QUARTER:.1f}"/></direction>'


def _clef(clef: Clef, staff: int) -> str:
    octave = "<clef-octave-change>-1</clef-octave-change>" * clef.sounds_lower
    return f'<clef number="{staff}"><sign>{clef.sign}</sign><line>{clef.line}</line>{octave}</clef>'


def _voices(bar: StaffBar, staff: int, sheet: Sheet) -> Iterator[str]:
    """The upper first: notation programs turn its stems up, and those of the second down."""
    first = 4 * staff - 3
    if not bar.main:
        rest = f'<rest measure="yes"/><duration>{sheet.metre.bar_ticks}</duration>'
        yield f"<note>{rest}<voice>{first}</voice><staff>{staff}</staff></note>"
    accidentals = _accidentals([*bar.main, *bar.held], sheet.key)
    voices = (bar.held, bar.main) if bar.is_held_above else (bar.main, bar.held)
    for voice, values in enumerate(filter(None, voices), first):
        rest_tag = '<note print-object="no">' if values is bar.held else "<note>"
        yield "\n".join(
            f"{'<note>' if value.heads else rest_tag}{content}</note>"
            for value in values
            for content in _notes(value, voice, staff, accidentals, sheet.metre.beat_ticks)
        )


def _notes(
    value: Value, voice: int, staff: int, accidentals: Accidentals, beat_ticks: int
) -> Iterator[str]:
    """The content of an element for each head, or for the rest, in the schema's order."""
    ties = ["stop"] * value.tied_from + ["start"] * value.tied_to
    symbol = f"<duration>{value.ticks}</duration>" + "".join(f'<tie type="{t}"/>' for t in ties)
    symbol += f"<voice>{voice}</voice><type>{value.type}</type>" + "<dot/>" * value.is_dotted
    place = f"{_ratio(value.tuplet)}<staff>{staff}</staff>"
    tied = "".join(f'<tied type="{kind}"/>' for kind in ties)
    beams = "".join(f'<beam number="{n}">{beam}</beam>' for n, beam in enumerate(value.beams, 1))
    ends = (("start", value.start), ("stop", value.start + value.ticks)) if value.tuplet else ()
    bracket = "".join(f'<tuplet type="{kind}"/>' for kind, tick in ends if not tick % beat_ticks)
    first_marks = beams + _notations(tied + bracket)
    if not value.heads:
        yield f"<rest/>{symbol}{place}{first_marks}"
    for index, head in enumerate(value.heads):
        body = _pitch(head) + symbol + accidentals.get((value.start, head), "") + place
        yield f"<chord/>{body}{_notations(tied)}" if index else body + first_marks


def _notations(marks: str) -> str:
    return marks and f"<notations>{marks}</notations>"


def _ratio(tuplet: int) -> str:
    if not tuplet:
        return ""
    counts = f"<actual-notes>{tuplet}</actual-notes><normal-notes>{2 * tuplet // 3}</normal-notes>"
    return f"<time-modification>{counts}</time-modification>"


@cache
def _pitch(head: Head) -> str:
    letter, alter = letter_and_alter(head.spelling)
    octave = (head.pitch - alter) // 12 - 1
    return f"<pitch><step>{letter}</step><alter>{alter}</alter><octave>{octave}</octave></pitch>"


def _accidentals(values: Sequence[Value], key: Key) -> Accidentals:
    """One holds for its line or space until the bar ends. A tied note shows none, and sets none."""
    shown: Accidentals = {}
    in_force: dict[int, int | None] = {}
    for value in sorted(values, key=lambda value: value.start):
        for head in value.heads:
            letter, alter = letter_and_alter(head.spelling)
            natural = head.pitch - alter
            if in_force.get(natural, key.alter_of(letter)) == alter:
                continue
            in_force[natural] = None if value.tied_from else alter
            if not value.tied_from:
                shown[value.start, head] = f"<accidental>{_ACCIDENTALS[alter]}</accidental>"
    return shown
