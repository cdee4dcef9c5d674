# @package _global_
# The precision-recall curve of each of the paper's nine methods.
hydra:
  mode: MULTIRUN
  sweeper:
    params:
      model: sig,sof,loo
      learner: tm,ml,fl
study:
  plot: precision_recall
