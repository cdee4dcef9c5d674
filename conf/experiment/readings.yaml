# @package _global_
# How far can each reproduced cell be trusted? The recipe under rounding, and under other readings
# of what the paper leaves out. Each is in conf/recipe/readings, with the cells that it bears on.
defaults:
  - override /hydra/launcher: joblib
hydra:
  mode: MULTIRUN
  sweeper:
    params:
      recipe: paper,readings/later_loo,readings/later_loo_short,readings/nominal,readings/narrow,readings/ten_partials,readings/reference,readings/rounding_1,readings/rounding_2,readings/rounding_3
      model: loo,sof,sig
      learner: tm,ml,fl
study:
  plot: readings
  sources: false
