"""Table 1 of Alvarado and Stowell, arXiv 1705.07104. Shown beside our figures, never as them."""

F_MEASURE = {
    "sig": {"tm": 89.54, "ml": 59.23, "fl": 98.68},
    "sof": {"tm": 86.28, "ml": 55.28, "fl": 97.15},
    "loo": {"tm": 76.21, "ml": 84.86, "fl": 98.19},
}
MODELS = list(F_MEASURE)
LEARNERS = list(F_MEASURE["sig"])
