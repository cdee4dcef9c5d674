"""An instrument, and the JSON file that stores it. docs/formats.md describes the format."""

import json
from dataclasses import dataclass, field
from os import PathLike
from pathlib import Path
from typing import Any

from pitchprior.core.errors import PitchpriorError
from pitchprior.core.files import write_text
from pitchprior.core.kernel import Kernel
from pitchprior.core.spectral_terms import KEYS, SpectralTerms

FORMAT = "pitchprior-instrument"
VERSION = 2
MAX_BYTES = 32 << 20
MAX_PARTIALS = 400


@dataclass(frozen=True, eq=False)
class Instrument:
    """What is known of an instrument. Both engines read it.

    Attributes:
        kernels: an MSM kernel for each MIDI pitch.
        about: free-form facts about how it was learnt.
        spectral: from calibration only: the templates' residual, and the networks.
    """

    kernels: dict[int, Kernel]
    about: dict[str, Any] = field(default_factory=dict)
    spectral: SpectralTerms | None = None  # from calibration; the experiment's learners give none

    @property
    def pitches(self) -> list[int]:
        """The MIDI pitches that have a kernel, in order."""
        return sorted(self.kernels)

    def save(self, path: str | PathLike[str]) -> None:
        """Write it as JSON, atomically."""
        document = {
            "format": FORMAT,
            "version": VERSION,
            "about": self.about,
            "kernels": {str(pitch): _kernel_to_json(self.kernels[pitch]) for pitch in self.pitches},
        }
        if self.spectral:
            document["spectral"] = self.spectral.to_json()
        write_text(Path(path), _readable(document) + "\n")

    @classmethod
    def load(cls, path: str | PathLike[str]) -> "Instrument":
        """Read a file of any release so far. A damaged one raises a `PitchpriorError`."""
        document = _read_document(Path(path))
        try:
            kernels = {int(key): _kernel_from_json(v) for key, v in document["kernels"].items()}
            if not kernels or not all(0 <= pitch <= 127 for pitch in kernels):
                raise ValueError("it needs kernels for MIDI pitches from 0 to 127")
            if len({kernel.order for kernel in kernels.values()}) > 1:
                raise ValueError("its kernels differ in order")
            terms = None
            if "spectral" in document:
                terms = SpectralTerms.from_json(document["spectral"], document["version"])
            if terms and not kernels.keys() >= set(KEYS):
                raise ValueError("some of the 88 keys have no kernel")
            return cls(kernels, dict(document["about"]), terms)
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
        raise PitchpriorError(f"{path}: an instrument is at most {MAX_BYTES >> 20} MB. {remedy}")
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
            f"{path}: format version {version} is newer than this release reads ({VERSION}). "
            "Upgrade pitchprior."
        )
    return document


def _kernel_to_json(kernel: Kernel) -> dict[str, Any]:
    return {
        "order": kernel.order,
        "frequencies_hz": kernel.frequencies.tolist(),
        "variances": kernel.variances.tolist(),
        "decays_per_s": kernel.decays.tolist(),
    }


def _kernel_from_json(entry: dict[str, Any]) -> Kernel:
    if len(entry["frequencies_hz"]) > MAX_PARTIALS:
        raise ValueError(f"a kernel has more than {MAX_PARTIALS} partials")
    return Kernel(
        entry["frequencies_hz"], entry["variances"], entry["decays_per_s"], entry["order"]
    )


def _readable(value: Any, indent: str = "") -> str:
    """JSON with a line per key. Lists stay on one line, or the file would be mostly margin."""
    if not isinstance(value, dict) or not value:
        return json.dumps(value, allow_nan=False)
    inner = indent + "  "
    rows = (f"{inner}{json.dumps(str(key))}: {_readable(v, inner)}" for key, v in value.items())
    return "{\n" + ",\n".join(rows) + f"\n{indent}}}"
