# @package _global_
study: {value: "Plain supervised NMF"}
learner: calibration
model: nmf
