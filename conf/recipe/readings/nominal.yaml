# @package _global_
# The paper calls its notes C4, E4 and G4, and does not say that they are flat.
defaults: [/recipe/paper, _self_]
study: {value: "TM at the nominal pitch", cells: ["*-tm", "*-ml"]}
learners: {tm: {fundamental: nominal}, ml: {fundamental: nominal}}
