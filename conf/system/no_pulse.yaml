# @package _global_
defaults:
  - override /model: sig_all
study: {value: "No pulse"}
