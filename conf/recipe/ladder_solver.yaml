# @package _global_
defaults: [ladder_prior, _self_]
study: {value: "Inducing states and coordinate ascent"}
waveform: {solver: structured, noise_variance: 0.001}
