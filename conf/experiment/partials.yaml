# @package _global_
# How many partials does a kernel need?
defaults:
  - override /model: sig_all
hydra:
  mode: MULTIRUN
  sweeper:
    params:
      study.value: 1,2,3,5,8,15,25
      learner: tm,ml,fl
study:
  value: 15
  label: Partials per kernel
learners:
  tm:
    partials: ${study.value}
  ml:
    partials: ${study.value}
  fl:
    partials: ${study.value}
