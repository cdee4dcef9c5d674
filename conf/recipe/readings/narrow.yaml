# @package _global_
# The paper gives no length-scale for TM. GPflow's default is 1 s.
defaults: [/recipe/paper, _self_]
study: {value: "TM with a length-scale of 1 s", cells: ["*-tm", "*-ml"]}
learners: {tm: {decay: 1.0}, ml: {decay: 1.0}}
