# @package _global_
# The paper does not say how it chose a threshold. With ML's kernels, two thresholds that lie far
# apart err on about as many frames, so under this criterion the draws fall in two groups.
defaults: [/recipe/paper, _self_]
study: {value: "The threshold with the fewest errors", cells: ["*-ml"]}
decision: {criterion: errors}
