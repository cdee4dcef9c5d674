# @package _global_
defaults: [ladder_noise, _self_]
study: {value: "Wider spectral peaks"}
waveform: {line_cents: 5.0}
