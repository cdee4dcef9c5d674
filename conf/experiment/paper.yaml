# @package _global_
# The paper's nine cells, as the authors ran them.
defaults:
  - override /recipe: paper
  - override /hydra/launcher: joblib
hydra:
  mode: MULTIRUN
  sweeper:
    params:
      model: sig,sof,loo
      learner: tm,ml,fl
study:
  plot: paper
