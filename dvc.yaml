# The paper's grid, under the authors' recipe and under ours.
#
# `imports` writes a note for each later stage: the values that it reads, and a digest of each file
# that it imports. A stage depends on its note, so no list of code is kept here. The `params` only
# let `dvc status` see the commonest changes before `imports` has run.
vars:
  - conf/grid.yaml
  - notes: artifacts/imports/grid

stages:
  imports:
    cmd: python stages/imports.py
    always_changed: true
    params: [waveform, models]
    outs: ["${notes}"]

  download:
    cmd: python stages/download.py
    always_changed: true  # a mirror may have appeared; if nothing has, the next stages are skipped
    params: [data, noise]
    outs: [artifacts/data/recording, artifacts/data/truth]

  fit:
    matrix: {recipe: "${grid.recipes}", learner: "${learners}"}
    cmd: python stages/fit.py recipe=${item.recipe} learner=${item.learner}
    deps: ["${notes}/fit-${key}.json", artifacts/data/recording]
    params: ["learners.${item.learner}"]
    outs: ["artifacts/instruments/${item.recipe}/${item.learner}.json",
           "artifacts/instruments/${item.recipe}/${item.learner}.draws"]

  train:  # every model of the recipe
    matrix: {recipe: "${grid.recipes}", learner: "${learners}"}
    cmd: python stages/train.py recipe=${item.recipe} learner=${item.learner}
    deps: ["${notes}/train-${key}.json", artifacts/data/recording,
           "artifacts/instruments/${item.recipe}/${item.learner}.json",
           "artifacts/instruments/${item.recipe}/${item.learner}.draws"]
    outs: ["artifacts/posteriors/${item.recipe}/${item.learner}"]

  evaluate:  # the first stage that can read the labels of the chords
    foreach: ${grid.recipes}
    do:
      cmd: python stages/evaluate.py recipe=${item}
      deps: ["${notes}/evaluate-${item}.json", artifacts/data, "artifacts/instruments/${item}",
             "artifacts/posteriors/${item}"]
      params:
        - decision
        - conf/recipe/${item}.yaml:
      outs: ["artifacts/cells/${item}"]

  separate:
    cmd: python stages/separate.py
    deps: ["${notes}/separate.json", artifacts/data/recording]
    outs: [artifacts/separation.npz]

  compare:
    cmd: python stages/compare.py
    deps: ["${notes}/compare.json", artifacts/data, artifacts/cells, artifacts/separation.npz]
    outs:
      - artifacts/kernels
      - reports/notes
      - reports/plots
      - reports/scores.json
      - reports/statistics.json
      # Git holds these and the metrics, so that a fresh clone has something to compare with.
      - reports/grid.json: {cache: false}
      - reports/separation.json: {cache: false}
    metrics:
      - reports/metrics/ours.json: {cache: false}
      - reports/metrics/paper.json: {cache: false}

  track:  # its reports/runs.json is no output: the ids differ from store to store
    cmd: python stages/track.py
    always_changed: true  # only the store knows which cells it lacks
    deps: [artifacts/cells, reports/scores.json]

  check:  # do the user's labels fit the recording?
    cmd: python stages/check.py
    deps: ["${notes}/check.json", artifacts/data, reports/scores.json]

  report:
    cmd: python stages/report.py
    deps: ["${notes}/report.json", artifacts/data, artifacts/cells, artifacts/separation.npz,
           reports/separation.json, reports/statistics.json]
    outs: [reports/figures, reports/tables, reports/sources, reports/grid.md, reports/grid.tex,
           reports/report.html]

plots:
  - F-measure:
      template: bar_horizontal
      x: f_measure
      y: {reports/plots/f_measure.csv: cell}
  - Lower bound:
      template: conf/lines_by_cell.json
      x: iteration
      y: {reports/plots/bound.csv: bound}
  - Precision and recall:
      template: conf/lines_by_cell.json
      x: recall
      y: {reports/plots/precision_recall.csv: precision}
  - reports/figures/grid.png  # one by one, since DVC cannot show the PDFs beside them
  - reports/figures/rolls.png
  - reports/figures/note.png
  - reports/figures/kernels.png
  - reports/figures/posterior.png
