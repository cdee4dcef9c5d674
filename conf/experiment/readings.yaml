# @package _global_
# How far can each reproduced cell be trusted? The recipe, and other readings of what the paper
# leaves out, on one seed of draws. `make readings` runs nine seeds. Each reading is in
# conf/recipe/readings, with the cells that it bears on.
defaults:
  - override /hydra/launcher: joblib
hydra:
  mode: MULTIRUN
  sweeper:
    params:
      recipe: paper,readings/later_loo,readings/later_loo_short,readings/nominal,readings/narrow,readings/ten_partials,readings/reference,readings/fewest_errors,readings/noise
      model: loo,sof,sig
      learner: tm,ml,fl
study:
  plot: readings
  sources: false
