"""The steps of the paper's experiment. They know nothing of Hydra or DVC."""
