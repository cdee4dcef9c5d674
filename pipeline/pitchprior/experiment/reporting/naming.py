"""Names for the systems and the data sets of arbitrary jobs, derived from their parameters."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence

from pitchprior.core.files import digest
from pitchprior.experiment.config.values import flattened
from pitchprior.experiment.reporting.cells import ScoredCell

# Parameters that describe a job's data set, or that the job fitted on it.
_OF_THE_DATA = (
    *("data", "datasets", "recording", "recordings", "protocol", "own", "chords"),
    *("test", "pitches", "labels", "leave_out", "unscored_s", "notes_sha256"),
)
_FITTED = "model_options.rule"


def is_of_the_data(key: str) -> bool:
    """Return whether a parameter or an override describes the data set rather than the system."""
    return key.partition(".")[0] in _OF_THE_DATA or key.startswith(_FITTED)


def data_sets_of(jobs: Sequence[ScoredCell]) -> list[str]:
    """Name each job's data set. Jobs share a name only if they were scored on the same labels."""

    def facts(job: ScoredCell) -> dict[str, str]:
        params = job.record.params
        chords = flattened({"chords": params.get("chords", {})})
        true_frames = [each[0, 0, 1].tolist() for each in job.tallies]
        known = {"test": params["test"], **dict(chords), "labels": digest(true_frames)[:6]}
        return {key: str(value) for key, value in known.items()}

    return _names([job.record.params["recording"] for job in jobs], list(map(facts, jobs)))


def systems_of(jobs: Sequence[ScoredCell], data_sets: Sequence[str]) -> list[str]:
    """Name each job's system, such as "sig-fl kernel.partials=5".

    Jobs with the same parameters and data set, as before and after a change to the code, are
    numbered `run=1`, `run=2` and so on.
    """
    facts, seen = [], Counter[tuple[str, str]]()
    for job, data in zip(jobs, data_sets):
        params = {"recipe": ""} | dict(flattened(job.record.params))
        own = {key: str(value) for key, value in params.items() if not is_of_the_data(key)}
        seen[same := (digest(own), data)] += 1
        facts.append(own | {"run": str(seen[same])})
    return _names([job.name for job in jobs], facts)


def _names(stems: Sequence[str], facts: Sequence[Mapping[str, str]]) -> list[str]:
    """Append to each stem only those `key=value` facts that tell equal stems apart."""
    keys = {
        stem: _distinguishing_keys([own for other, own in zip(stems, facts) if other == stem])
        for stem in stems
    }
    return [
        " ".join([stem, *(f"{key}={own[key]}" for key in keys[stem] if key in own)])
        for stem, own in zip(stems, facts)
    ]


def _distinguishing_keys(group: Sequence[Mapping[str, str]]) -> list[str]:
    def count_distinct(keys: Iterable[str]) -> int:
        return len({tuple(map(own.get, keys)) for own in group})

    keys: list[str] = []
    for key in dict.fromkeys(key for own in group for key in own):
        if count_distinct([*keys, key]) > count_distinct(keys):
            keys.append(key)
    return keys
