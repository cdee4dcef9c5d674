"""What training gives for each recording: a posterior still to be decided, or else the notes."""

import json
from collections.abc import Sequence
from dataclasses import asdict, fields
from pathlib import Path
from typing import Any

from pitchprior.core.arrays import Array, read_arrays, write_arrays
from pitchprior.core.notes import Note
from pitchprior.experiment.config.specs import Model, WaveformModel
from pitchprior.experiment.data.dataset import Recording
from pitchprior.experiment.steps.decide import Estimate, decide
from pitchprior.experiment.steps.infer import Inference
from pitchprior.waveform.posterior import Posterior

Output = Inference | Estimate


def decided(recording: Recording, output: Output, model: Model) -> Estimate:
    """The output as an estimate, after deciding its notes if it is a posterior."""
    if isinstance(output, Estimate):
        return output
    assert isinstance(model, WaveformModel)  # no other infers a posterior
    return decide(recording, output, model)


def save_outputs(path: Path, outputs: Sequence[Output]) -> None:
    """Write one .npz file. An estimate's sources are not stored."""
    facts: list[dict[str, Any]] = []
    arrays: dict[str, Array] = {}
    for number, output in enumerate(outputs):
        if isinstance(output, Inference):
            facts.append({"pitches": output.pitches, "settings": output.settings})
            own = {"levels": output.levels, **vars(output.posterior)}
            arrays |= {f"{number}/{name}": array for name, array in own.items()}
        else:
            notes = [asdict(note) for note in output.notes]
            facts.append({"notes": notes, "settings": output.settings, "figures": output.figures})
    write_arrays(path, {"facts": json.dumps(facts, default=lambda value: value.tolist()), **arrays})


def load_outputs(path: Path) -> list[Output]:
    """Read what `save_outputs` wrote."""
    stored = read_arrays(path)
    outputs: list[Output] = []
    for number, facts in enumerate(json.loads(str(stored["facts"]))):
        if "notes" in facts:
            outputs.append(Estimate(**facts | {"notes": [Note(**note) for note in facts["notes"]]}))
        else:
            posterior = Posterior(*(stored[f"{number}/{each.name}"] for each in fields(Posterior)))
            outputs.append(
                Inference(posterior=posterior, levels=stored[f"{number}/levels"], **facts)
            )
    return outputs
