"""The published results: Table 1 of Alvarado and Stowell, arXiv 1705.07104."""

from pitchprior.experiment.data.dataset import Dataset

F_MEASURE = {
    "sig": {"tm": 89.54, "ml": 59.23, "fl": 98.68},
    "sof": {"tm": 86.28, "ml": 55.28, "fl": 97.15},
    "loo": {"tm": 76.21, "ml": 84.86, "fl": 98.19},
}
MODELS = list(F_MEASURE)
LEARNERS = list(F_MEASURE["sig"])
_TESTS = {"sig": "pair", "sof": "pair", "loo": "whole"}
_RECORDING_SHA256 = "c68e7b4ebd04c160a181f317632d316f44273e5df55539bac4be5c8050635b10"


def figure_for(dataset: Dataset, model: str, learner: str, test: str) -> float | None:
    """Return the published frame F in percent, if the paper ran this method on the same test."""
    if dataset.sha256 != _RECORDING_SHA256 or dataset.settings["noise"]["snr_db"] is not None:
        return None
    return F_MEASURE[model].get(learner) if _TESTS.get(model) == test else None
