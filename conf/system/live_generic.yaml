# @package _global_
study: {value: "pitchprior, live, generic"}
learner: generic
model: live
