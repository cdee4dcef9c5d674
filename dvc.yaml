# The paper's grid of learners and models, with the authors' settings and with ours.
#
# The quick stages depend on the whole library. `train` is slow, so it lists only the parts that it runs.
vars:
  - conf/grid.yaml
  - lib: pipeline/pitchprior

stages:
  imports:
    cmd: python stages/imports.py
    always_changed: true  # a user's plugin may import or name a file anywhere in the study
    outs: [artifacts/imports/learners.json, artifacts/imports/models.json]

  download:
    cmd: python stages/download.py
    always_changed: true  # a mirror may have appeared; if the data is the same, nothing else reruns
    deps: [own]
    params: [data, own, chords, datasets, noise, protocol, recordings]
    outs: [artifacts/data/recording, artifacts/data/truth]

  fit:
    matrix: {recipe: "${grid.recipes}", learner: "${learners}"}
    cmd: python stages/fit.py recipe=${item.recipe} learner=${item.learner}
    deps: [stages/fit.py, stages/glue, "${lib}", conf, own, artifacts/imports/learners.json,
           artifacts/data/recording]
    params: [learners, calibration, draws, waveform.solver]
    outs: ["artifacts/instruments/${item.recipe}/${item.learner}.json",
           "artifacts/instruments/${item.recipe}/${item.learner}.draws"]

  train:  # runs every model that the recipe lists
    matrix: {recipe: "${grid.recipes}", learner: "${learners}"}
    cmd: python stages/train.py recipe=${item.recipe} learner=${item.learner}
    deps: [stages/train.py, stages/glue, conf/config.yaml, conf/model, conf/recipe, own/models,
           artifacts/imports/models.json, artifacts/data/recording,
           "artifacts/instruments/${item.recipe}/${item.learner}.json",
           "artifacts/instruments/${item.recipe}/${item.learner}.draws",
           "${lib}/__init__.py", "${lib}/calibration", "${lib}/core", "${lib}/gp",
           "${lib}/instruments", "${lib}/io", "${lib}/learners", "${lib}/python_api.py",
           "${lib}/spectral", "${lib}/transcription", "${lib}/waveform", "${lib}/experiment/config",
           "${lib}/experiment/data", "${lib}/experiment/learners", "${lib}/experiment/models",
           "${lib}/experiment/building.py"]
    params: [models, waveform, spectral, draws]
    outs: ["artifacts/posteriors/${item.recipe}/${item.learner}"]

  evaluate:  # the first stage that reads the test labels
    foreach: ${grid.recipes}
    do:
      cmd: python stages/evaluate.py recipe=${item}
      deps: [stages/evaluate.py, stages/glue, "${lib}", conf, own, artifacts/imports/models.json,
             artifacts/data, "artifacts/instruments/${item}", "artifacts/posteriors/${item}"]
      params:
        - learners
        - models
        - waveform
        - spectral
        - decision
        - conf/recipe/${item}.yaml:
      outs: ["artifacts/cells/${item}"]

  separate:
    cmd: python stages/separate.py
    deps: [stages/separate.py, stages/glue, "${lib}", conf, own, artifacts/imports/learners.json,
           artifacts/imports/models.json, artifacts/data/recording]
    params: [separation, learners, calibration, models, waveform]
    outs: [artifacts/separation.npz]

  compare:
    cmd: python stages/compare.py
    deps: [stages/compare.py, "${lib}", conf, artifacts/data, artifacts/cells, artifacts/separation.npz]
    params: [bootstrap]
    outs:
      - artifacts/kernels
      - reports/notes
      - reports/plots
      - reports/scores.json
      - reports/statistics.json
      # These and the metrics go in git, so that a fresh clone can compare its results with ours.
      - reports/grid.json: {cache: false}
      - reports/separation.json: {cache: false}
    metrics:
      - reports/metrics/ours.json: {cache: false}
      - reports/metrics/paper.json: {cache: false}

  track:  # reports/runs.json is not declared as an output, since run ids differ between stores
    cmd: python stages/track.py
    always_changed: true  # only the MLflow store knows which runs it is missing
    deps: [artifacts/cells, reports/scores.json]

  check:  # warns if your own labels do not fit the recording
    cmd: python stages/check.py
    deps: [stages/check.py, "${lib}", artifacts/data, reports/scores.json]
    params: [own]

  report:  # also shows reports/ranking and reports/readings; as `deps`, they would be recomputed
    cmd: python stages/report.py
    deps: [stages/report.py, "${lib}", conf, artifacts/data, artifacts/cells, artifacts/separation.npz,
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
  - reports/figures/grid.png  # listed one by one, since DVC cannot show the folder's PDFs
  - reports/figures/rolls.png
  - reports/figures/note.png
  - reports/figures/kernels.png
  - reports/figures/posterior.png
