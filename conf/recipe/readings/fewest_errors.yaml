# @package _global_
# The paper does not say how it chose its threshold. With ML's kernels, two very different thresholds
# give about as many wrong frames, so with this criterion the repeated runs fall into two groups.
defaults: [/recipe/paper, _self_]
study: {value: "The threshold with the fewest errors", cells: ["*-ml"]}
decision: {criterion: errors}
