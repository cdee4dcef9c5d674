# @package _global_
# From the authors' recipe to ours. Each file in conf/recipe adds one departure to the one before.
defaults:
  - override /model: sig
  - override /learner: fl
  - override /hydra/launcher: joblib
hydra:
  mode: MULTIRUN
  sweeper:
    params:
      recipe: paper,ladder_rule,ladder_scale,ladder_power,ladder_prior,ladder_solver,ladder_noise,ladder_lines,ladder_weights
study:
  plot: ladder
