# @package _global_
# From the authors' settings to ours. Each conf/recipe/ladder_*.yaml adds one change to the last.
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
