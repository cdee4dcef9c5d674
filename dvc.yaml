# The paper's grid. A stage names the code that it runs, which a test checks, and the keys it reads.
vars:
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
    outs: [artifacts/imports]

  fit:
    foreach: ${learners}
    do:
      cmd: python stages/fit.py learner=${key}
      deps: [artifacts/data/recording, "artifacts/imports/${key}", "${item.code}", stages/fit.py,
             "${lib}/core", "${lib}/learners/shared",
             "${exp}/config", "${exp}/data/dataset.py", "${exp}/steps/fit.py"]
      params: ["learners.${key}"]
      outs: ["artifacts/kernels/${key}.json"]

  train:
    matrix: {model: "${models}", learner: "${learners}"}
    cmd: python stages/train.py model=${item.model} learner=${item.learner}
    deps: [artifacts/data/recording, "artifacts/kernels/${item.learner}.json", stages/train.py,
           own/models, "${lib}/core", "${lib}/gp", "${lib}/waveform",
           "${exp}/config", "${exp}/data/dataset.py", "${exp}/steps/infer.py"]
    params: ["models.${item.model}", waveform]
    outs: ["artifacts/posteriors/${item.model}-${item.learner}.npz"]

  separate:
    cmd: python stages/separate.py
    deps: [artifacts/data/recording, "artifacts/imports/${separation.learner}", stages/separate.py,
           own/models, "${lib}/core", "${lib}/gp", "${lib}/learners", "${lib}/waveform",
           "${exp}/config", "${exp}/data/dataset.py", "${exp}/steps/fit.py", "${exp}/steps/infer.py"]
    params: [separation, "learners.${separation.learner}", waveform]
    outs: [artifacts/separation.npz]

  evaluate:  # the first stage that can read the test's labels
    cmd: python stages/evaluate.py
    deps: [artifacts/data, artifacts/kernels, artifacts/posteriors, artifacts/separation.npz,
           stages/evaluate.py, "${lib}/core", "${lib}/io/writers.py", "${lib}/plots",
           "${lib}/scoring.py", "${lib}/waveform", "${exp}"]
    params: [decision, bootstrap, learners, models]
    outs: [artifacts/cells, reports/notes, reports/plots, reports/scores.json, reports/statistics.json]
    metrics: [reports/grid.json, reports/separation.json]

  track:
    cmd: python stages/track.py
    always_changed: true  # only the store knows which cells it lacks
    deps: [artifacts/cells, reports/scores.json]
    params: [tracking]
    outs: [reports/runs.json: {cache: false}]

  check:  # do the user's labels fit the recording?
    cmd: python stages/check.py
    deps: [artifacts/data, reports/scores.json, stages/check.py]

  report:
    cmd: python stages/report.py
    deps: [artifacts/data, artifacts/kernels, artifacts/separation.npz, reports/notes, reports/plots,
           reports/scores.json, reports/separation.json, reports/statistics.json, stages/report.py,
           "${lib}/core", "${lib}/io", "${lib}/learners/shared", "${lib}/plots", "${exp}"]
    outs: [reports/figures, reports/sources, reports/grid.md, reports/report.html]

plots:
  - F-measure:
      template: bar_horizontal
      x: f_measure
      y: {reports/plots/f_measure.csv: cell}
  - reports/figures
