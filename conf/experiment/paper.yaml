# @package _global_
# The paper's nine methods, with the authors' settings.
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
