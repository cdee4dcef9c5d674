"""Train or score the weights that ship with pitchprior.

Usage: python stages/weights.py STEP [OVERRIDE...]

Steps that train: performances, onsets, generic, second_look, confidence, beats, notation.
Steps that score: validation, doubts, rules, editions, stems.
"""

import json
import sys
from collections.abc import Callable
from functools import partial
from pathlib import Path

from glue import Config, stage
from pitchprior.core.files import write_json, write_text
from pitchprior.core.instrument import Instrument
from pitchprior.experiment.config import paths
from pitchprior.experiment.data.fetch import fetch
from pitchprior.experiment.data.listing import TRAINING, RemoteFile
from pitchprior.experiment.data.pieces import fetched, labelled_recordings
from pitchprior.experiment.evaluation.stems import stem_scores
from pitchprior.training.beats import examples
from pitchprior.training.beats.fit import as_json, fit_beat_weights
from pitchprior.training.confidence import fit_confidence
from pitchprior.training.doubts import doubt_scores
from pitchprior.training.editions.examples import edition_halves
from pitchprior.training.editions.fit import fit_networks
from pitchprior.training.editions.score import edition_scores
from pitchprior.training.generic.build import build_onsets, with_ends
from pitchprior.training.generic.performances import render_performances, stored_performances
from pitchprior.training.generic.recordings import recorded_piece, recorded_song, recorded_sounds
from pitchprior.training.generic.repertoire import SoundSources, performance
from pitchprior.training.rules import rule_scores
from pitchprior.training.second_look import train_second_look
from pitchprior.training.validation import validation_scores, validation_sets

_PERFORMANCES, _ONSETS = paths.ARTIFACTS / "performances", paths.ARTIFACTS / "onsets.json"


def performances(config: Config) -> None:
    """Render the music that the generic instrument is trained on."""
    settings, get = config.params.generic, _fetcher(config)
    sources = SoundSources(
        settings.soundfonts,
        recorded_sounds(fetched(TRAINING, get)),
        recorded_piece(*labelled_recordings(TRAINING, "violin-pieces", get)[0]),
        [recorded_song(*each) for each in labelled_recordings(TRAINING, "songs", get)],
    )
    perform = partial(performance, sources=sources, duration=settings.duration_s)
    render_performances(perform, settings.performances, _PERFORMANCES)


def onsets(config: Config) -> None:
    """Train the generic instrument on the rendered music, except for its frame network."""
    settings = config.params.generic
    stored = stored_performances(_PERFORMANCES, settings.performances)
    build_onsets(stored, settings.steps, settings.rehearings, settings.seed).save(_ONSETS)


def generic(config: Config) -> None:
    """Train the frame network, which finds note offsets, to complete the generic instrument."""
    settings = config.params.generic
    stored = stored_performances(_PERFORMANCES, settings.performances)
    instrument = with_ends(Instrument.load(_ONSETS), stored, settings.end_steps, settings.seed)
    instrument.save(paths.ARTIFACTS / "generic.json")


def second_look(config: Config) -> None:
    """Train the second-pass onset classifier, which sees the context of the whole piece."""
    settings = config.params.second_look
    stored = stored_performances(_PERFORMANCES, settings.performances)
    layers = train_second_look(stored, settings.steps, settings.seed).layers
    rounded = [layer.astype(float).round(4).tolist() for layer in layers]
    write_json(paths.ARTIFACTS / "second_look.json", rounded)


def confidence(config: Config) -> None:
    """Fit the weights that give a note its confidence, on the sets of `confidence.data`."""
    sets = (config.data(name).prepare()[0] for name in config.params.confidence.data)
    _report("confidence", fit_confidence(take for each in sets for take in each.takes))


def beats(config: Config) -> None:
    """Fit the beat tracker's weights on half of ASAP's performances, and score the other half."""
    settings, (fitted_on, held_out) = config.params.beats, examples.performances(_fetcher(config))
    weights = fit_beat_weights(fitted_on, settings.composed, settings.steps, settings.seed)
    write_json(paths.ARTIFACTS / "beat_weights.json", as_json(weights))
    _report("beats", examples.mean_beat_scores(held_out, weights))


def notation(config: Config) -> None:
    """Train the networks for hands and note values, on half of the printed editions."""
    settings, (fitted_on, _) = config.params.notation, edition_halves(_fetcher(config))
    networks = fit_networks(fitted_on, settings.composed, settings.steps, settings.seed)
    compact = json.dumps(networks, separators=(",", ":"))
    write_text(paths.ARTIFACTS / "notation.json", compact + "\n")


def editions(config: Config) -> None:
    """Score `notate` against the held-out half of the printed editions."""
    _report("editions", edition_scores(edition_halves(_fetcher(config))[1]))


def validation(config: Config) -> None:
    """Score the packaged generic instrument on the validation and calibration recordings."""
    _report("validation", validation_scores(validation_sets(_fetcher(config))))


def doubts(config: Config) -> None:
    """Count how many errors on the validation sets the review page points the user to."""
    _report("doubts", doubt_scores(validation_sets(_fetcher(config))))


def rules(config: Config) -> None:
    """Score the generic instrument without each of the spectral engine's rules in turn."""
    write_json(paths.REPORTS / "rules.json", rule_scores(_fetcher(config)))


def stems(config: Config) -> None:
    """Score the stems of `transcribe --engine waveform --stems` on the paper's recordings."""
    learner = config.learner("calibration")
    scores = {name: stem_scores(config.data(name), learner) for name in config.params.recordings}
    _report("stems", {"si_sdr_db": scores})


def _fetcher(config: Config) -> Callable[[RemoteFile], Path]:
    return partial(fetch, settings=config.params.download, home=paths.home_of(config.root))


def _report(name: str, scores: object) -> None:
    write_json(file := paths.REPORTS / f"{name}.json", scores)
    print(file.read_text(encoding="utf-8"))


if __name__ == "__main__":
    steps = [performances, onsets, generic, second_look, confidence, beats, notation]
    steps += [validation, doubts, rules, editions, stems]
    if not (chosen := [step for step in steps if sys.argv[1:2] == [step.__name__]]):
        sys.exit(__doc__)
    del sys.argv[1]  # Hydra parses the other arguments
    stage(chosen[0])
