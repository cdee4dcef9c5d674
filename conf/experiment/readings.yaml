# @package _global_
# How much does each reproduced score depend on what the paper leaves out? This runs the authors'
# settings and the variants in conf/recipe/readings, each of which names the methods that it affects.
# It uses one seed for the repeated runs. Set draws.seed for others.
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
