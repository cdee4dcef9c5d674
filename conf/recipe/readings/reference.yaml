# @package _global_
# The reference note times from the authors' notebook (MSMK 7178b88), which has none for G.
defaults: [/recipe/paper, _self_]
study: {value: "The authors' reference times", cells: ["sig-*", "sof-*"]}
recordings:
  guitar:
    notes:
      - {pitch: 60, start_s: 0.05, end_s: 1.976}  # the mean of their 1.973 s alone and 1.979 s in the chord
      - {pitch: 64, start_s: 0.05, end_s: 1.979}
      - {pitch: 67, start_s: 0.05, end_s: 1.98}
