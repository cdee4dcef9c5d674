"""Write a sheet as MusicXML 3.1.

The document is built as text, because building a tree takes longer than beat tracking does. music21
takes 0.5 s to import and 0.5 ms a note. partitura takes 2 s, writes no beams, and overwrites the
`lark` package that GPflow needs. Only the title and the part names need escaping.
"""

import re
from collections.abc import Iterator, Sequence
from functools import cache
from html import escape
from typing import NamedTuple

from pitchprior.core.console import printable
from pitchprior.io.midi_writer import port_and_channel
from pitchprior.notation.keys import Key, letter_and_alter
from pitchprior.notation.metre import QUARTER, Metre
from pitchprior.notation.parts import Clef, Player
from pitchprior.notation.staves import Sheet, StaffBar
from pitchprior.notation.values import Tuplet, Value
from pitchprior.notation.voices import Head

_DOCUMENT = """\
<?xml version="1.0" encoding="UTF-8"?>
<!DOCTYPE score-partwise PUBLIC "-//Recordare//DTD MusicXML 3.1 Partwise//EN"
  "http://www.musicxml.org/dtds/partwise.dtd">
<score-partwise version="3.1">
<work><work-title>{title}</work-title></work>
<identification><encoding><software>pitchprior</software></encoding></identification>
<part-list>
{players}
</part-list>
{parts}
</score-partwise>
"""
_ACCIDENTALS = {-2: "flat-flat", -1: "flat", 0: "natural", 1: "sharp", 2: "double-sharp"}
_NOT_XML = re.compile("[\x00-\x1f\ufffe\uffff]")
_ORNAMENTS = {"": "", "trill": "<ornaments><trill-mark/></ornaments>", "arpeggio": "<arpeggiate/>"}
_MAIN = -1  # grace notes are numbered from 0, and this number marks a main note
Accidentals = dict[tuple[int, int, Head], str]  # by start in the bar, grace number and head


class _Place(NamedTuple):
    voice: int
    staff: int
    stem: str  # a <stem> element if two voices share the staff, and otherwise empty


def musicxml_of(sheet: Sheet, title: str) -> str:
    """Return the MusicXML document. Characters that XML cannot hold become spaces."""
    players = (_player(player, number) for number, (player, _) in enumerate(sheet.parts, 1))
    parts = (line for index in range(len(sheet.parts)) for line in _part(sheet, index))
    return _DOCUMENT.format(title=_text(title), players="\n".join(players), parts="\n".join(parts))


def _text(text: str) -> str:
    return escape(_NOT_XML.sub(" ", printable(text)))


def _player(player: Player, number: int) -> str:
    name, (port, channel) = _text(player.name), port_and_channel(number - 1)
    device = f'<midi-device id="I{number}" port="{port % 16 + 1}"/>' * bool(port)
    return (
        f'<score-part id="P{number}"><part-name>{name}</part-name>'
        f'<score-instrument id="I{number}"><instrument-name>{name}</instrument-name>'
        f'</score-instrument>{device}<midi-instrument id="I{number}">'
        f"<midi-channel>{channel + 1}</midi-channel>"
        f"<midi-program>{player.program + 1}</midi-program></midi-instrument></score-part>"
    )


def _part(sheet: Sheet, index: int) -> Iterator[str]:
    player, staves = sheet.parts[index]
    before: list[str] = []
    yield f'<part id="P{index + 1}">'
    for count, (measure, bars) in enumerate(zip(sheet.measures, zip(*staves))):
        number = count if sheet.opening else count + 1
        yield f'<measure number="{number}">' if number else '<measure number="0" implicit="yes">'
        key = player.written_key(measure.key)
        attributes = _attributes(measure.metre, measure.key, [bar.clef for bar in bars], player)
        if changed := "".join(each for each in attributes if each not in before):
            yield f"<attributes>{changed}</attributes>"
        before = attributes
        if measure.bpm and not index:
            yield _tempo(measure.bpm, measure.metre)
        if sheet.swings and not index and not count:
            yield _direction("<words>Swing</words>")
        ticks = measure.metre.bar_ticks - (0 if count else sheet.opening)
        voices = (v for staff, bar in enumerate(bars, 1) for v in _voices(bar, staff, ticks, key))
        yield f"\n<backup><duration>{ticks}</duration></backup>\n".join(voices)
        if count == len(sheet.measures) - 1:
            yield '<barline location="right"><bar-style>light-heavy</bar-style></barline>'
        yield "</measure>"
    yield "</part>"


def _attributes(metre: Metre, sounding: Key, clefs: Sequence[Clef], player: Player) -> list[str]:
    """Return a bar's attribute elements in the schema's order. `sounding` is the concert key."""
    key = player.written_key(sounding)
    attributes = [
        f"<divisions>{QUARTER}</divisions>",
        f"<key><fifths>{key.sharps}</fifths><mode>{key.mode}</mode></key>",
        f"<time><beats>{metre.numerator}</beats><beat-type>{metre.denominator}</beat-type></time>",
        f"<staves>{len(clefs)}</staves>",
        *(_clef(clef, staff) for staff, clef in enumerate(clefs, 1)),
    ]
    if not player.semitones:
        return attributes
    octaves, semitones = divmod(player.semitones, 12)
    steps = 4 * (key.sharps - sounding.sharps) % 7  # a fifth is four diatonic steps
    interval = f"<diatonic>{-steps}</diatonic><chromatic>{-semitones}</chromatic>"
    octave = f"<octave-change>{-octaves}</octave-change>" * bool(octaves)
    return [*attributes, f"<transpose>{interval}{octave}</transpose>"]


def _tempo(bpm: float, metre: Metre) -> str:
    beat = Value(0, metre.beat_ticks, ())
    unit = f"<beat-unit>{beat.type}</beat-unit>" + "<beat-unit-dot/>" * beat.is_dotted
    sound = f'<sound tempo="{round(bpm) * metre.beat_ticks / QUARTER:g}"/>'
    return _direction(f"<metronome>{unit}<per-minute>{bpm:.0f}</per-minute></metronome>", sound)


def _direction(content: str, sound: str = "") -> str:
    content = f"<direction-type>{content}</direction-type>{sound}"
    return f'<direction placement="above">{content}</direction>'


def _clef(clef: Clef, staff: int) -> str:
    octave = "<clef-octave-change>-1</clef-octave-change>" * clef.sounds_lower
    return f'<clef number="{staff}"><sign>{clef.sign}</sign><line>{clef.line}</line>{octave}</clef>'


def _voices(bar: StaffBar, staff: int, ticks: int, key: Key) -> Iterator[str]:
    """Yield each voice of a bar. With two, stems point apart and the lower one hides its rests."""
    first = 4 * staff - 3
    if not bar.upper:
        rest = f'<rest measure="yes"/><duration>{ticks}</duration>'
        yield f"<note>{rest}<voice>{first}</voice><staff>{staff}</staff></note>"
    accidentals = _accidentals([*bar.upper, *bar.lower], key)
    for voice, (values, stem) in enumerate(zip((bar.upper, bar.lower), ("up", "down")), first):
        rest_tag = '<note print-object="no">' if values is bar.lower else "<note>"
        place = _Place(voice, staff, f"<stem>{stem}</stem>" * bool(bar.lower))
        notes = [
            f"{'<note>' if value.heads else rest_tag}{content}</note>"
            for value in values
            for content in (*_graces(value, place, accidentals), *_notes(value, place, accidentals))
        ]
        if notes:
            yield "\n".join(notes)


def _graces(value: Value, place: _Place, accidentals: Accidentals) -> Iterator[str]:
    graces = _graces_of(value)
    symbol = f"<voice>{place.voice}</voice><type>{'eighth' if len(graces) == 1 else '16th'}</type>"
    for order, head in enumerate(graces):
        accidental = accidentals.get((value.start, order, head), "")
        yield f'<grace slash="yes"/>{_pitch(head)}{symbol}{accidental}<staff>{place.staff}</staff>'


def _graces_of(value: Value) -> list[Head]:
    return [] if value.tied_from else [grace for head in value.heads for grace in head.graces]


def _notes(value: Value, place: _Place, accidentals: Accidentals) -> Iterator[str]:
    """Yield the content of a <note> element for each head, or for the rest, in schema order."""
    ties = ["stop"] * value.tied_from + ["start"] * value.tied_to
    symbol = f"<duration>{value.ticks}</duration>" + "".join(f'<tie type="{t}"/>' for t in ties)
    symbol += f"<voice>{place.voice}</voice><type>{value.type}</type>" + "<dot/>" * value.is_dotted
    setting = f"{_ratio(value.tuplet)}{place.stem * bool(value.heads)}<staff>{place.staff}</staff>"
    tied = "".join(f'<tied type="{kind}"/>' for kind in ties)
    beams = "".join(f'<beam number="{n}">{beam}</beam>' for n, beam in enumerate(value.beams, 1))
    once = _bracket(value) + "<fermata/>" * value.has_fermata
    if not value.heads:
        yield f"<rest/>{symbol}{setting}{beams}{_notations(once)}"
    for index, head in enumerate(value.heads):
        body = _pitch(head) + symbol + accidentals.get((value.start, _MAIN, head), "") + setting
        own = tied + ("" if value.tied_from else _ORNAMENTS[head.ornament])
        yield f"<chord/>{body}{_notations(own)}" if index else body + beams + _notations(own + once)


def _notations(marks: str) -> str:
    return marks and f"<notations>{marks}</notations>"


def _bracket(value: Value) -> str:
    if not (tuplet := value.tuplet):
        return ""
    opens, closes = value.start == tuplet.start, value.start + value.ticks == tuplet.end
    return '<tuplet type="start"/>' * opens + '<tuplet type="stop"/>' * closes


def _ratio(tuplet: Tuplet | None) -> str:
    if not tuplet:
        return ""
    return (
        f"<time-modification><actual-notes>{tuplet.parts}</actual-notes>"
        f"<normal-notes>{2 * tuplet.parts // 3}</normal-notes>"
        f"<normal-type>{tuplet.unit}</normal-type></time-modification>"
    )


@cache
def _pitch(head: Head) -> str:
    letter, alter = letter_and_alter(head.spelling)
    octave = (head.pitch - alter) // 12 - 1
    return f"<pitch><step>{letter}</step><alter>{alter}</alter><octave>{octave}</octave></pitch>"


def _accidentals(values: Sequence[Value], key: Key) -> Accidentals:
    """Return the accidentals that a bar shows.

    An accidental holds for its line or space until the bar ends. A tied note shows and sets none.
    """
    shown: Accidentals = {}
    in_force: dict[int, int | None] = {}
    for value in sorted(values, key=lambda value: value.start):
        for order, head in (*enumerate(_graces_of(value)), *((_MAIN, h) for h in value.heads)):
            letter, alter = letter_and_alter(head.spelling)
            natural = head.pitch - alter
            if in_force.get(natural, key.alter_of(letter)) == alter:
                continue
            in_force[natural] = None if value.tied_from else alter
            if not value.tied_from:
                shown[value.start, order, head] = f"<accidental>{_ACCIDENTALS[alter]}</accidental>"
    return shown
