# The chord test, which plain `dvc repro` does not run. Use `dvc repro stages/ranking/dvc.yaml`.
# These are the stages of the paper's grid, with an `out_dir` for each instrument. Each runs our
# settings, and then recipe=as_learnt, which leaves the kernels unaltered. No output is cached.
vars:
  - ../../params.yaml
  - lib: pipeline/pitchprior
  - tests: [chords-piano, chords-guitar, chords-cello, chords-saxophone]
  - ranked: recipe=ours "grid.models=[sig,sof,loo,spectral]"
  - control: "+grid.controls=[untrained]"

stages:
  download:
    foreach: ${tests}
    do:
      wdir: ../..
      cmd: python stages/download.py data=${item} out_dir=artifacts/chords/${item}
      always_changed: true
      outs: ["artifacts/chords/${item}/artifacts/data": {cache: false}]

  fit: &fit
    matrix: {test: "${tests}", learner: "${learners}"}
    wdir: ../..
    cmd:
      - python stages/fit.py learner=${item.learner} out_dir=artifacts/chords/${item.test}
      - python stages/fit.py learner=${item.learner} recipe=as_learnt out_dir=artifacts/chords/${item.test}
    params: [learners, calibration, draws, waveform.solver]
    deps: [stages/fit.py, stages/glue, "${lib}", conf, own, artifacts/imports/learners.json,
           "artifacts/chords/${item.test}/artifacts/data/recording"]
    outs:
      - artifacts/chords/${item.test}/artifacts/instruments/ours/${item.learner}.json: {cache: false}
      - artifacts/chords/${item.test}/artifacts/instruments/as_learnt/${item.learner}.json: {cache: false}

  fit_control:
    <<: *fit
    matrix: {test: "${tests}", learner: [untrained]}

  train: &train
    matrix: {test: "${tests}", learner: "${learners}"}
    wdir: ../..
    cmd:
      - python stages/train.py learner=${item.learner} ${ranked} out_dir=artifacts/chords/${item.test}
      - python stages/train.py learner=${item.learner} recipe=as_learnt out_dir=artifacts/chords/${item.test}
    params: [models, waveform, spectral, draws]
    deps: [stages/train.py, stages/glue, conf/config.yaml, conf/model, conf/recipe, own/models,
           "${lib}/__init__.py", "${lib}/calibration", "${lib}/core", "${lib}/gp",
           "${lib}/instruments", "${lib}/io", "${lib}/learners", "${lib}/python_api.py",
           "${lib}/spectral", "${lib}/transcription", "${lib}/waveform", "${lib}/experiment/config",
           "${lib}/experiment/data", "${lib}/experiment/learners", "${lib}/experiment/models",
           "${lib}/experiment/building.py",
           artifacts/imports/models.json, "artifacts/chords/${item.test}/artifacts/data/recording",
           "artifacts/chords/${item.test}/artifacts/instruments/ours/${item.learner}.json",
           "artifacts/chords/${item.test}/artifacts/instruments/as_learnt/${item.learner}.json"]
    outs:
      - artifacts/chords/${item.test}/artifacts/posteriors/ours/${item.learner}: {cache: false}
      - artifacts/chords/${item.test}/artifacts/posteriors/as_learnt/${item.learner}: {cache: false}

  train_control:
    <<: *train
    matrix: {test: "${tests}", learner: [untrained]}

  evaluate:
    foreach: ${tests}
    do:
      wdir: ../..
      cmd:
        - python stages/evaluate.py ${ranked} ${control} out_dir=artifacts/chords/${item}
        - python stages/evaluate.py recipe=as_learnt ${control} out_dir=artifacts/chords/${item}
      params: [learners, models, waveform, spectral, decision]
      deps: [stages/evaluate.py, stages/glue, "${lib}", conf, own, "artifacts/chords/${item}/artifacts/data",
             "artifacts/chords/${item}/artifacts/instruments",
             "artifacts/chords/${item}/artifacts/posteriors"]
      outs: ["artifacts/chords/${item}/artifacts/cells": {cache: false}]

  rank:
    wdir: ../..
    cmd: python stages/rank.py
    params: [bootstrap]
    deps: [stages/rank.py, "${lib}", artifacts/chords/chords-piano/artifacts/cells,
           artifacts/chords/chords-guitar/artifacts/cells, artifacts/chords/chords-cello/artifacts/cells,
           artifacts/chords/chords-saxophone/artifacts/cells]
    outs:
      - reports/ranking/ranking.json: {cache: false}
      - reports/ranking/table.md: {cache: false}
      - reports/ranking/table.tex: {cache: false}
      - reports/ranking/sweep.png: {cache: false}
      - reports/ranking/sweep.pdf: {cache: false}
      - reports/ranking/as_learnt.png: {cache: false}
      - reports/ranking/as_learnt.pdf: {cache: false}
    metrics:
      - reports/metrics/chords.json: {cache: false}
