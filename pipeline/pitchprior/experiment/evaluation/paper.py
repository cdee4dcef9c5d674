"""Table 1 of Alvarado and Stowell, arXiv 1705.07104. Shown beside our figures, never as them."""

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


def is_its_recording(dataset: Dataset) -> bool:
    """The paper's own guitar, with no noise added."""
    return dataset.sha256 == _RECORDING_SHA256 and dataset.settings["noise"]["snr_db"] is None


def figure_for(dataset: Dataset, model: str, learner: str, test: str) -> float | None:
    """The published F-measure, if the paper ran this cell on this very test."""
    if is_its_recording(dataset) and _TESTS.get(model) == test:
        return F_MEASURE[model].get(learner)
    return None
