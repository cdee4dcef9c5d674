"""An instrument, and the JSON file that stores it. docs/formats.md describes the format."""

import json
from dataclasses import dataclass, field
from os import PathLike
from pathlib import Path
from typing import Any

from pitchprior.core.errors import PitchpriorError
from pitchprior.core.files import write_text
from pitchprior.core.kernel import Kernel, require_matern
from pitchprior.core.reference_pitch import is_reference_pitch
from pitchprior.core.spectral_terms import KEYS, SpectralTerms

FORMAT = "pitchprior-instrument"
VERSION = 4
MAX_BYTES = 32 << 20
MAX_PARTIALS = 400


@dataclass(frozen=True, eq=False)
class Instrument:
    """A learnt description of an instrument's sound, which both engines use to transcribe it.

    Attributes:
        kernels: a Matérn spectral mixture kernel for each MIDI pitch.
        about: free-form facts about how the instrument was learnt.
        spectral: the spectral engine's templates and networks. Only calibration provides them.
        isolated_kernels: FL's kernel for each pitch that calibration heard as an isolated note.
        reference_pitch: the frequency of A4 in Hz, if calibration was given one. The kernels'
            frequencies are the sounding ones, and need no further shift.
    """

    kernels: dict[int, Kernel]
    about: dict[str, Any] = field(default_factory=dict)
    spectral: SpectralTerms | None = None
    isolated_kernels: dict[int, Kernel] = field(default_factory=dict)
    reference_pitch: float | None = None

    def __post_init__(self) -> None:
        require_matern([*self.kernels.values(), *self.isolated_kernels.values()])

    @property
    def pitches(self) -> list[int]:
        """The MIDI pitches that have a kernel, in ascending order."""
        return sorted(self.kernels)

    @property
    def waveform_kernels(self) -> dict[int, Kernel]:
        """The kernels for the waveform engine, which prefers those learnt from isolated notes."""
        return self.kernels | self.isolated_kernels

    def save(self, path: str | PathLike[str]) -> None:
        """Write the instrument to a JSON file, atomically."""
        document: dict[str, Any] = {
            "format": FORMAT,
            "version": VERSION,
            "about": self.about,
            "kernels": _kernels_to_json(self.kernels),
        }
        if self.reference_pitch is not None:
            document["reference_pitch_hz"] = float(self.reference_pitch)
        if self.isolated_kernels:
            document["isolated_kernels"] = _kernels_to_json(self.isolated_kernels)
        if self.spectral:
            document["spectral"] = self.spectral.to_json()
        write_text(Path(path), _readable(document) + "\n")

    @classmethod
    def load(cls, path: str | PathLike[str]) -> "Instrument":
        """Read an instrument file of this or any earlier release, or raise a `PitchpriorError`."""
        document = _read_document(Path(path))
        try:
            kernels = _kernels_from_json(document["kernels"])
            isolated = _kernels_from_json(document.get("isolated_kernels", {}))
            if not kernels or not all(0 <= pitch <= 127 for pitch in kernels):
                raise ValueError("it has no kernels, or one outside the MIDI pitches 0 to 127")
            if len({kernel.order for kernel in (*kernels.values(), *isolated.values())}) > 1:
                raise ValueError("its kernels differ in Matérn order")
            if not isolated.keys() <= kernels.keys():
                raise ValueError("a pitch in isolated_kernels is missing from kernels")
            terms = None
            if "spectral" in document:
                terms = SpectralTerms.from_json(document["spectral"], document["version"])
            if terms and not kernels.keys() >= set(KEYS):
                raise ValueError("some of the 88 piano keys have no kernel")
            reference = document.get("reference_pitch_hz")
            if reference is not None and not is_reference_pitch(reference):
                raise ValueError(f"its reference pitch is {reference!r}")
            return cls(kernels, dict(document["about"]), terms, isolated, reference)
        except KeyError as error:
            raise _damaged(Path(path), f"{error} is missing") from error
        except (ValueError, TypeError, AttributeError, OverflowError) as error:
            raise _damaged(Path(path), error) from error


def _damaged(path: Path, cause: object) -> PitchpriorError:
    return PitchpriorError(
        f"{path}: the instrument file is damaged ({cause}). Restore a copy, or calibrate again."
    )


def _read_document(path: Path) -> dict[str, Any]:
    try:
        with path.open("rb") as file:
            content = file.read(MAX_BYTES + 1)
    except OSError as error:
        raise PitchpriorError(
            f"{path}: cannot open the instrument file ({error.strerror}). Check the path."
        ) from error
    remedy = "Give a file that `pitchprior calibrate` wrote."
    if len(content) > MAX_BYTES:
        raise PitchpriorError(
            f"{path}: too large for an instrument file (at most {MAX_BYTES >> 20} MB). {remedy}"
        )
    try:
        document = json.loads(content)
    except (ValueError, RecursionError) as error:
        raise _damaged(path, f"it is not JSON: {error}") from error
    if not isinstance(document, dict) or document.get("format") != FORMAT:
        raise PitchpriorError(f"{path}: this is not an instrument file. {remedy}")
    version = document.get("version")
    if type(version) is not int or version < 1:
        raise _damaged(path, f"its version is {version!r}")
    if version > VERSION:
        raise PitchpriorError(
            f"{path}: the instrument file has format version {version}, which is newer than this "
            f"release can read ({VERSION}). Upgrade pitchprior."
        )
    return document


def _kernels_to_json(kernels: dict[int, Kernel]) -> dict[str, Any]:
    return {
        str(pitch): {
            "order": kernel.order,
            "frequencies_hz": kernel.frequencies.tolist(),
            "variances": kernel.variances.tolist(),
            "decays_per_s": kernel.decays.tolist(),
        }
        for pitch, kernel in sorted(kernels.items())
    }


def _kernels_from_json(entries: dict[str, Any]) -> dict[int, Kernel]:
    if any(len(entry["frequencies_hz"]) > MAX_PARTIALS for entry in entries.values()):
        raise ValueError(f"a kernel has more than {MAX_PARTIALS} partials")
    return {
        int(pitch): Kernel(x["frequencies_hz"], x["variances"], x["decays_per_s"], x["order"])
        for pitch, x in entries.items()
    }


def _readable(value: Any, indent: str = "") -> str:
    """Format `value` as JSON with one line per key, keeping each list on a single line."""
    if not isinstance(value, dict) or not value:
        return json.dumps(value, allow_nan=False)
    inner = indent + "  "
    rows = (f"{inner}{json.dumps(str(key))}: {_readable(v, inner)}" for key, v in value.items())
    return "{\n" + ",\n".join(rows) + f"\n{indent}}}"
