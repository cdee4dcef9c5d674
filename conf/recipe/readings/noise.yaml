# @package _global_
# Noise of 1e-7 of the signal. That is a hundred million times what a draw changes.
defaults: [/recipe/paper, _self_]
study: {value: "White noise, 140 dB down"}
noise: {snr_db: 140.0, seed: 1}
