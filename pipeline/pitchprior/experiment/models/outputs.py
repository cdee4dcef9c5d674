"""A model's output for each recording: a posterior whose notes are still undecided, or notes."""

import json
from collections.abc import Callable, Iterable, Sequence
from dataclasses import asdict, dataclass, field, fields
from pathlib import Path
from typing import Any, NamedTuple

from pitchprior.core.arrays import Array, read_arrays, write_arrays
from pitchprior.core.instrument import Instrument
from pitchprior.core.kernel import Kernel
from pitchprior.core.notes import Note
from pitchprior.waveform.posterior import Posterior


@dataclass(frozen=True, eq=False)
class Inference:
    """A waveform model's posterior over one recording, before any note is decided."""

    pitches: list[int]
    posterior: Posterior  # over the whole recording; zero outside the test's spans
    levels: Array  # of the sources, in dB, [pitches, frames]
    settings: dict[str, Any]  # the settings that produced it
    kernels: dict[int, Kernel] = field(default_factory=dict)  # any refined on this recording

    def sources(self) -> dict[int, Array]:
        """Return the separated audio by pitch, or an empty dict if it was not stored."""
        sources = self.posterior.sources
        return dict(zip(self.pitches, sources)) if sources.size else {}


class LevelScale(NamedTuple):
    """The levels of a recording's isolated notes, for deciding on recordings that have none."""

    offset_db: float  # the median of their peaks, relative to `decision.typical_peak`
    peaks_db: list[float]  # each pitch's peak, relative to that median


@dataclass(frozen=True, eq=False)
class Estimate:
    """The notes that a model found in one recording, and how it found them."""

    notes: list[Note]
    settings: dict[str, Any] = field(default_factory=dict)  # the settings that produced it
    sources: Callable[[], dict[int, Array]] = dict  # separates the audio, by pitch
    inference: Inference | None = None
    levels: Array | None = None  # the levels that were thresholded, in dB, [pitches, frames]
    figures: dict[str, float] = field(default_factory=dict)  # extra metrics, such as a delay
    scale: LevelScale | None = None
    kernels: dict[int, Kernel] = field(default_factory=dict)  # any refined on this recording
    fitted: dict[str, Any] = field(default_factory=dict)  # the model's options that were fitted


Output = Inference | Estimate


class Trained(NamedTuple):
    """One run of a cell, ready to be scored."""

    instrument: Instrument
    outputs: Sequence[Output]  # one for each recording


def save_outputs(path: Path, outputs: Iterable[Output], *, sources: bool = False) -> None:
    """Write the outputs to one .npz file. With `sources`, posteriors keep their separated audio."""
    facts: list[dict[str, Any]] = []
    arrays: dict[str, Array] = {}
    for number, output in enumerate(outputs):
        if isinstance(output, Inference):
            facts.append({"pitches": output.pitches, "settings": output.settings})
            own = {"levels": output.levels, **vars(output.posterior)}
            if not sources:
                own["sources"] = own["sources"][:, :0]
            arrays |= {f"{number}/{name}": array for name, array in own.items()}
        else:
            notes = [asdict(note) for note in output.notes]
            own = {name: getattr(output, name) for name in ("settings", "figures", "fitted")}
            facts.append({"notes": notes, **own})
        facts[-1]["kernels"] = {pitch: vars(each) for pitch, each in output.kernels.items()}
    write_arrays(path, {"facts": json.dumps(facts, default=lambda value: value.tolist()), **arrays})


def load_outputs(path: Path) -> list[Output]:
    """Read what `save_outputs` wrote."""
    stored = read_arrays(path)
    outputs: list[Output] = []
    for number, facts in enumerate(json.loads(str(stored["facts"]))):
        facts["kernels"] = {int(pitch): Kernel(**each) for pitch, each in facts["kernels"].items()}
        if "notes" in facts:
            outputs.append(Estimate(**facts | {"notes": [Note(**note) for note in facts["notes"]]}))
        else:
            posterior = Posterior(*(stored[f"{number}/{each.name}"] for each in fields(Posterior)))
            levels = stored[f"{number}/levels"]
            outputs.append(Inference(posterior=posterior, levels=levels, **facts))
    return outputs
