# @package _global_
defaults: [ladder_lines, _self_]
study: {value: "More equal partials: our settings"}
waveform: {weight_power: 0.6}
