# @package _global_
# Add noise at 1e-7 of the signal. That is 1e8 times the perturbation between repeated runs.
defaults: [/recipe/paper, _self_]
study: {value: "White noise, 140 dB down"}
noise: {snr_db: 140.0, seed: 1}
