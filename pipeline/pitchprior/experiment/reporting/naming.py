"""Which of any jobs are one system on several data sets, and which were tested alike."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence

from pitchprior.core.files import digest
from pitchprior.experiment.config.values import flattened
from pitchprior.experiment.reporting.cells import ScoredCell

# The parameters that say what a job was tested on, and those that it fitted on that set.
_OF_THE_DATA = (
    *("data", "datasets", "recording", "recordings", "protocol", "own", "chords"),
    *("test", "pitches", "labels", "leave_out", "unscored_s", "notes_sha256"),
)
_FITTED = "model_options.rule"


def is_of_the_data(key: str) -> bool:
    """Whether this parameter or override is about the data set, and so no part of a system."""
    return key.partition(".")[0] in _OF_THE_DATA or key.startswith(_FITTED)


def data_sets_of(jobs: Sequence[ScoredCell]) -> list[str]:
    """A name for each job's. Jobs share one only if they were scored on the same labels."""

    def facts(job: ScoredCell) -> dict[str, str]:
        params = job.record.params
        chords = flattened({"chords": params.get("chords", {})})
        true_frames = [each[0, 0, 1].tolist() for each in job.tallies]
        known = {"test": params["test"], **dict(chords), "labels": digest(true_frames)[:6]}
        return {key: str(value) for key, value in known.items()}

    return _names([job.record.params["recording"] for job in jobs], list(map(facts, jobs)))


def systems_of(jobs: Sequence[ScoredCell], data_sets: Sequence[str]) -> list[str]:
    """A name for each job's, such as "sig-fl kernel.partials=5".

    Two jobs with the same parameters on one data set, as before and after a change to the code,
    are told apart by their turn.
    """
    facts, turns = [], defaultdict[tuple[str, str], int](int)
    for job, data in zip(jobs, data_sets):
        params = {"recipe": ""} | dict(flattened(job.record.params))
        own = {key: str(value) for key, value in params.items() if not is_of_the_data(key)}
        turns[same := (digest(own), data)] += 1
        facts.append(own | {"run": str(turns[same])})
    return _names([job.name for job in jobs], facts)


def _names(stems: Sequence[str], facts: Sequence[Mapping[str, str]]) -> list[str]:
    """Each stem, with as few of its facts as tell it from the others that have this stem."""
    telling = {
        stem: _telling([own for other, own in zip(stems, facts) if other == stem]) for stem in stems
    }
    return [
        " ".join([stem, *(f"{key}={own[key]}" for key in telling[stem] if key in own)])
        for stem, own in zip(stems, facts)
    ]


def _telling(group: Sequence[Mapping[str, str]]) -> list[str]:
    def kinds(keys: Iterable[str]) -> int:
        return len({tuple(map(own.get, keys)) for own in group})

    keys: list[str] = []
    for key in dict.fromkeys(key for own in group for key in own):
        keys += [key] * (kinds([*keys, key]) > kinds(keys))
    return keys
