"""What the user knows about a piece, and how they want it written."""

from dataclasses import dataclass

from pitchprior.core.errors import PitchpriorError
from pitchprior.notation.keys import Key
from pitchprior.notation.metre import Metre
from pitchprior.notation.parts import Player, player_named
from pitchprior.notation.rhythm import Divisions

SLOWEST_BPM, FASTEST_BPM = 25, 380
SHORTEST_VALUES = (4, 8, 16, 32, 64)
_LONGEST_PICKUP = 12  # beats

GivenBeats = tuple[list[float], list[int] | None]  # seconds, and any places in the bar


@dataclass(frozen=True)
class Hints:
    """The user's hints. Whatever is None is taken from the MIDI file or estimated.

    `pickup` is the number of beats from the first note to the first bar line.
    """

    bpm: float | None = None
    metre: Metre | None = None
    key: Key | None = None
    pickup: float | None = None
    player: Player | None = None
    divisions: Divisions = Divisions()
    beats: GivenBeats | None = None

    @classmethod
    def parse(
        cls,
        bpm: float | None,
        metre: str | None,
        key: str | None,
        pickup: float | None,
        written_for: str | None,
        divisions: Divisions,
    ) -> "Hints":
        """Check and convert the arguments of `pitchprior.notate`, or raise a `PitchpriorError`."""
        if bpm is not None and not SLOWEST_BPM <= bpm <= FASTEST_BPM:
            raise PitchpriorError(
                f"the tempo is {bpm:g}. Give {SLOWEST_BPM} to {FASTEST_BPM} beats per minute."
            )
        signature = None if metre is None else Metre.parse(metre)
        most = signature.beats if signature else _LONGEST_PICKUP
        if pickup is not None and not 0 <= pickup <= most:
            raise PitchpriorError(
                f"the pickup is {pickup:g}. Give the number of beats before the first bar line, "
                f"from 0 to {most}."
            )
        if divisions.shortest not in SHORTEST_VALUES:
            raise PitchpriorError(
                f"the shortest note value is {divisions.shortest}. Give one of "
                f"{', '.join(map(str, SHORTEST_VALUES))}, where 16 is a sixteenth note."
            )
        player = None if written_for is None else player_named(written_for)
        known_key = None if key is None else Key.parse(key)
        return cls(bpm, signature, known_key, pickup, player, divisions)
