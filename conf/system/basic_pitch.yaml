# @package _global_
study: {value: "Basic Pitch"}
model: basic_pitch
