# @package _global_
defaults: [paper, _self_]
study: {value: "Our rule for notes, on the level of φ w"}
decision: {reads: source}
