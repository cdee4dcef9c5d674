# @package _global_
defaults: [ladder_power, _self_]
study: {value: "A wide, fixed activation prior"}
waveform: {activation_variance: 10.0, lbfgs: {train_activation: false}}
