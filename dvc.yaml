# Each stage lists the code that it runs and only the keys that it reads. A test checks the former.
stages:
  download:
    cmd: python stages/download.py
    deps:
      - ${own.audio}
      - ${own.labels}
      - stages/download.py
      - stages/hydra_glue.py
      - conf/stage.yaml
      - pipeline/pitchprior/core
      - pipeline/pitchprior/io
      - pipeline/pitchprior/experiment/config.py
      - pipeline/pitchprior/experiment/paths.py
      - pipeline/pitchprior/experiment/recording.py
      - pipeline/pitchprior/experiment/fetch.py
      - pipeline/pitchprior/experiment/isolation.py
      - pipeline/pitchprior/experiment/prepare.py
      - pipeline/pitchprior/calibration/alignment.py
      - pipeline/pitchprior/generic/instrument.json
      - pipeline/pitchprior/spectral
    params: [data, own, noise, download, protocol, recordings]
    outs: [artifacts/data/recording, artifacts/data/truth]

  fit:
    foreach: ${learners}
    do:
      cmd: python stages/fit.py learner=${key}
      deps:
        - artifacts/data/recording
        - ${item.code}
        - stages/fit.py
        - stages/hydra_glue.py
        - conf/stage.yaml
        - pipeline/pitchprior/core
        - pipeline/pitchprior/io
        - pipeline/pitchprior/experiment/config.py
        - pipeline/pitchprior/experiment/paths.py
        - pipeline/pitchprior/experiment/recording.py
        - pipeline/pitchprior/experiment/fit.py
        - pipeline/pitchprior/learners/fundamental.py
        - pipeline/pitchprior/learners/tm.py
        - pipeline/pitchprior/gp/kernels.py
        - pipeline/pitchprior/gp/marginal.py
      params:
        - learners.${key}
      outs:
        - artifacts/kernels/${key}.json
        - artifacts/kernels/${key}.time.json

  train:
    matrix:
      model: ${models}
      learner: ${learners}
    cmd: python stages/train.py model=${item.model} learner=${item.learner}
    deps:
      - artifacts/data/recording
      - artifacts/kernels/${item.learner}.json
      - stages/train.py
      - stages/hydra_glue.py
      - conf/stage.yaml
      - pipeline/pitchprior/core
      - pipeline/pitchprior/io
      - pipeline/pitchprior/experiment/config.py
      - pipeline/pitchprior/experiment/paths.py
      - pipeline/pitchprior/experiment/recording.py
      - pipeline/pitchprior/experiment/train.py
      - pipeline/pitchprior/waveform
      - pipeline/pitchprior/gp
    params:
      - models.${item.model}
      - learners.${item.learner}
      - waveform
    outs:
      - artifacts/posteriors/${item.model}-${item.learner}.npz

  separate:
    cmd: python stages/separate.py
    deps:
      - artifacts/data/recording
      - artifacts/data/truth
      - artifacts/kernels
      - stages/separate.py
      - stages/hydra_glue.py
      - conf/stage.yaml
      - pipeline/pitchprior/core
      - pipeline/pitchprior/io
      - pipeline/pitchprior/experiment/config.py
      - pipeline/pitchprior/experiment/paths.py
      - pipeline/pitchprior/experiment/recording.py
      - pipeline/pitchprior/experiment/evaluate.py
      - pipeline/pitchprior/experiment/fit.py
      - pipeline/pitchprior/experiment/separate.py
      - pipeline/pitchprior/experiment/train.py
      - pipeline/pitchprior/learners
      - pipeline/pitchprior/waveform
      - pipeline/pitchprior/gp
      - pipeline/pitchprior/scoring.py
    params: [separation, learners, waveform]
    outs: [artifacts/separation.npz, reports/sources]
    metrics: [reports/separation.json]

  evaluate:
    cmd: python stages/evaluate.py
    deps:
      - artifacts/data/recording
      - artifacts/data/truth
      - artifacts/posteriors
      - stages/evaluate.py
      - stages/hydra_glue.py
      - conf/stage.yaml
      - pipeline/pitchprior/core
      - pipeline/pitchprior/io
      - pipeline/pitchprior/experiment/config.py
      - pipeline/pitchprior/experiment/paths.py
      - pipeline/pitchprior/experiment/recording.py
      - pipeline/pitchprior/experiment/evaluate.py
      - pipeline/pitchprior/experiment/grid.py
      - pipeline/pitchprior/experiment/paper.py
      - pipeline/pitchprior/experiment/statistics.py
      - pipeline/pitchprior/experiment/train.py
      - pipeline/pitchprior/decision.py
      - pipeline/pitchprior/scoring.py
    params: [decision, bootstrap, learners, models]
    outs: [reports/notes, reports/plots, reports/scores.json, reports/statistics.json]
    metrics: [reports/grid.json]

  track:
    cmd: python stages/track.py
    deps:
      - artifacts/kernels
      - artifacts/posteriors
      - reports/notes
      - reports/scores.json
      - stages/track.py
      - stages/hydra_glue.py
      - conf/stage.yaml
      - pipeline/pitchprior/core
      - pipeline/pitchprior/io
      - pipeline/pitchprior/experiment/config.py
      - pipeline/pitchprior/experiment/paths.py
      - pipeline/pitchprior/experiment/recording.py
      - pipeline/pitchprior/experiment/evaluate.py
      - pipeline/pitchprior/experiment/records.py
      - pipeline/pitchprior/experiment/store.py
      - pipeline/pitchprior/experiment/tracking.py
      - pipeline/pitchprior/plots
    params: [tracking, decision]
    outs:
      - reports/runs.json: {cache: false}

  report:
    cmd: python stages/report.py
    deps:
      - artifacts/data
      - artifacts/kernels
      - artifacts/separation.npz
      - reports/notes
      - reports/plots
      - reports/scores.json
      - reports/separation.json
      - reports/sources
      - reports/statistics.json
      - stages/report.py
      - stages/hydra_glue.py
      - conf/stage.yaml
      - pipeline/pitchprior/core
      - pipeline/pitchprior/io
      - pipeline/pitchprior/experiment/config.py
      - pipeline/pitchprior/experiment/paths.py
      - pipeline/pitchprior/experiment/recording.py
      - pipeline/pitchprior/experiment/evaluate.py
      - pipeline/pitchprior/experiment/paper.py
      - pipeline/pitchprior/experiment/report.py
      - pipeline/pitchprior/experiment/tables.py
      - pipeline/pitchprior/experiment/train.py
      - pipeline/pitchprior/experiment/report.html.jinja
      - pipeline/pitchprior/learners/fundamental.py
      - pipeline/pitchprior/plots
    outs: [reports/figures, reports/grid.md, reports/report.html]

plots:
  - F-measure:
      template: bar_horizontal
      x: f_measure
      y: {reports/plots/f_measure.csv: cell}
  - reports/figures
