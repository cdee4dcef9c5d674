# @package _global_
defaults: [ladder_solver, _self_]
study: {value: "Noise estimated over time"}
waveform: {noise_variance: null}
