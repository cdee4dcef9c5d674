# @package _global_
defaults: [ladder_lines, _self_]
study: {value: "Evener weights: our recipe"}
waveform: {weight_power: 0.6}
