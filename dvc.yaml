# The paper's grid, under the authors' recipe and under ours. Each stage names the code that it
# runs, which a test checks, and the values that it reads.
vars:
  - conf/grid.yaml
  - lib: pipeline/pitchprior
  - exp: pipeline/pitchprior/experiment

stages:
  download:
    cmd: python stages/download.py
    always_changed: true  # a mirror may have appeared; if nothing has, the next stages are skipped
    params: [data, own, noise, download, protocol, recordings]
    outs: [artifacts/data/recording, artifacts/data/truth]

  imports:
    cmd: python stages/imports.py
    always_changed: true
    deps: [conf/learner, "${lib}/learners"]
    outs: [artifacts/imports, artifacts/draws, artifacts/ranking.txt]

  fit:
    matrix: {recipe: "${grid.recipes}", learner: "${learners}"}
    cmd: python stages/fit.py recipe=${item.recipe} learner=${item.learner}
    deps: [artifacts/data/recording, "artifacts/imports/${item.learner}",
           "artifacts/draws/${item.recipe}", stages/fit.py, stages/glue, conf/config.yaml,
           "${lib}/core", "${exp}/config", "${exp}/data/dataset.py", "${exp}/steps/fit.py"]
    params:
      - learners.${item.learner}
      - conf/recipe/${item.recipe}.yaml:
    outs: ["artifacts/instruments/${item.recipe}/${item.learner}.json",
           "artifacts/instruments/${item.recipe}/${item.learner}.draws"]

  train:  # every model of the recipe
    matrix: {recipe: "${grid.recipes}", learner: "${learners}"}
    cmd: python stages/train.py recipe=${item.recipe} learner=${item.learner}
    deps: [artifacts/data/recording, "artifacts/instruments/${item.recipe}/${item.learner}.json",
           "artifacts/instruments/${item.recipe}/${item.learner}.draws", "artifacts/draws/${item.recipe}",
           stages/train.py, stages/glue, conf/config.yaml, conf/model, own/models, "${lib}/core",
           "${lib}/gp", "${lib}/waveform", "${exp}/config", "${exp}/data/dataset.py", "${exp}/steps"]
    params:
      - models
      - waveform
      - conf/recipe/${item.recipe}.yaml:
    outs: ["artifacts/posteriors/${item.recipe}/${item.learner}"]

  evaluate:  # the first stage that can read the labels of the chords
    foreach: ${grid.recipes}
    do:
      cmd: python stages/evaluate.py recipe=${item}
      deps: [artifacts/data, "artifacts/instruments/${item}", "artifacts/posteriors/${item}",
             stages/evaluate.py, stages/glue, conf/config.yaml, conf/model, "${lib}/core",
             "${lib}/io/writers.py", "${lib}/plots", "${lib}/scoring.py", "${lib}/waveform", "${exp}"]
      params:
        - decision
        - learners
        - models
        - conf/recipe/${item}.yaml:
      outs: ["artifacts/cells/${item}"]

  separate:
    cmd: python stages/separate.py
    deps: [artifacts/data/recording, "artifacts/imports/${separation.learner}", stages/separate.py,
           stages/glue, conf/config.yaml, conf/recipe/ours.yaml, own/models, "${lib}/core",
           "${lib}/gp", "${lib}/waveform", "${exp}/config", "${exp}/data/dataset.py", "${exp}/steps"]
    params: [separation, "learners.${separation.learner}", waveform]
    outs: [artifacts/separation.npz]

  compare:
    cmd: python stages/compare.py
    deps: [artifacts/data, artifacts/cells, artifacts/separation.npz, stages/compare.py, stages/glue,
           conf/grid.yaml, "${lib}/core", "${lib}/io/writers.py", "${lib}/scoring.py", "${exp}"]
    params: [bootstrap]
    outs: [artifacts/kernels, reports/notes, reports/plots, reports/scores.json,
           reports/statistics.json]
    metrics:  # git holds these, so that a fresh clone has something to compare with
      - reports/grid.json: {cache: false}
      - reports/separation.json: {cache: false}

  track:  # its reports/runs.json is no output: the ids differ from store to store
    cmd: python stages/track.py
    always_changed: true  # only the store knows which cells it lacks
    deps: [artifacts/cells, reports/scores.json]
    params: [tracking.experiment]  # the lock must not hold the password of `tracking.uri`

  check:  # do the user's labels fit the recording?
    cmd: python stages/check.py
    deps: [artifacts/data, reports/scores.json, stages/check.py]

  report:
    cmd: python stages/report.py
    deps: [artifacts/data, artifacts/cells, artifacts/separation.npz, artifacts/ranking.txt,
           reports/separation.json, reports/statistics.json, stages/report.py, stages/glue,
           conf/grid.yaml, "${lib}/core", "${lib}/io", "${lib}/learners/shared", "${lib}/plots",
           "${exp}"]
    outs: [reports/figures, reports/tables, reports/sources, reports/grid.md, reports/grid.tex,
           reports/report.html]

plots:
  - F-measure:
      template: bar_horizontal
      x: f_measure
      y: {reports/plots/f_measure.csv: cell}
  - reports/figures/grid.png  # one by one, since DVC cannot show the PDFs beside them
  - reports/figures/rolls.png
  - reports/figures/note.png
  - reports/figures/kernels.png
  - reports/figures/posterior.png
  - reports/figures/precision_recall.png
