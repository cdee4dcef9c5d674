# @package _global_
# What does TM lose at the nominal pitch, which the recording is 90 cents below?
hydra:
  mode: MULTIRUN
  sweeper:
    params:
      learners.tm.fundamental: nominal,measured
      model: sig,sof,loo
learner: tm
study:
  label: TM's fundamental
