# @package _global_
# The authors' code for FL takes up to 15 partials, and their later script 10.
defaults: [/recipe/paper, _self_]
study: {value: "TM with 10 partials", cells: ["*-tm", "*-ml"]}
learners: {tm: {partials: 10}, ml: {partials: 10}}
