# The chord test, which plain `dvc repro` leaves alone: `make ranking`. These are the stages of the
# paper's grid, with an `out_dir` for each instrument. Each runs our recipe, and then the one that
# leaves the kernels as they were learnt. Nothing here goes to the cache.
vars:
  - ../../params.yaml
  - lib: pipeline/pitchprior
  - exp: pipeline/pitchprior/experiment
  - tests: [chords-piano, chords-guitar, chords-cello, chords-saxophone]
  - ranked: "'grid.models=[sig,sof,loo,spectral]'"

stages:
  download:
    foreach: ${tests}
    do:
      wdir: ../..
      cmd: python stages/download.py data=${item} out_dir=artifacts/chords/${item}
      always_changed: true
      params: [chords, noise, download]
      outs: ["artifacts/chords/${item}/artifacts/data": {cache: false}]

  fit:
    matrix: {test: "${tests}", learner: "${learners}"}
    wdir: ../..
    cmd:
      - python stages/fit.py learner=${item.learner} out_dir=artifacts/chords/${item.test}
      - python stages/fit.py learner=${item.learner} recipe=as_learnt out_dir=artifacts/chords/${item.test}
    deps: ["artifacts/chords/${item.test}/artifacts/data/recording",
           "artifacts/imports/${item.learner}", stages/fit.py, stages/glue, conf/config.yaml,
           conf/recipe/ours.yaml, conf/recipe/as_learnt.yaml, "${lib}/core", "${exp}/config",
           "${exp}/data/dataset.py", "${exp}/steps/fit.py"]
    params: ["learners.${item.learner}"]
    outs:
      - artifacts/chords/${item.test}/artifacts/instruments/ours/${item.learner}.json: {cache: false}
      - artifacts/chords/${item.test}/artifacts/instruments/as_learnt/${item.learner}.json: {cache: false}

  train:
    matrix: {test: "${tests}", learner: "${learners}"}
    wdir: ../..
    cmd:
      - python stages/train.py data=${item.test} learner=${item.learner} ${ranked}
        out_dir=artifacts/chords/${item.test}
      - python stages/train.py data=${item.test} learner=${item.learner} recipe=as_learnt
        out_dir=artifacts/chords/${item.test}
    deps: ["artifacts/chords/${item.test}/artifacts/data/recording",
           "artifacts/chords/${item.test}/artifacts/instruments/ours/${item.learner}.json",
           "artifacts/chords/${item.test}/artifacts/instruments/as_learnt/${item.learner}.json",
           stages/train.py, stages/glue, conf/config.yaml, conf/model, conf/recipe/ours.yaml,
           conf/recipe/as_learnt.yaml,
           own/models, "${lib}/core", "${lib}/gp", "${lib}/instruments", "${lib}/spectral",
           "${lib}/waveform", "${exp}/config", "${exp}/data/dataset.py", "${exp}/steps"]
    params: [models, waveform, spectral]
    outs:
      - artifacts/chords/${item.test}/artifacts/posteriors/ours/${item.learner}: {cache: false}
      - artifacts/chords/${item.test}/artifacts/posteriors/as_learnt/${item.learner}: {cache: false}

  evaluate:
    foreach: ${tests}
    do:
      wdir: ../..
      cmd:
        - python stages/evaluate.py recipe=ours ${ranked} out_dir=artifacts/chords/${item}
        - python stages/evaluate.py recipe=as_learnt out_dir=artifacts/chords/${item}
      deps: ["artifacts/chords/${item}/artifacts/data",
             "artifacts/chords/${item}/artifacts/instruments",
             "artifacts/chords/${item}/artifacts/posteriors", stages/evaluate.py, stages/glue,
             conf/config.yaml, conf/model, conf/recipe/ours.yaml, conf/recipe/as_learnt.yaml,
             "${lib}/core", "${lib}/io/writers.py", "${lib}/plots", "${lib}/scoring.py",
             "${lib}/waveform", "${exp}"]
      params: [decision, learners, models]
      outs: ["artifacts/chords/${item}/artifacts/cells": {cache: false}]

  rank:
    wdir: ../..
    cmd: python stages/rank.py bootstrap.block_s=3  # several chords
    deps: [artifacts/chords/chords-piano/artifacts/cells, artifacts/chords/chords-guitar/artifacts/cells,
           artifacts/chords/chords-cello/artifacts/cells,
           artifacts/chords/chords-saxophone/artifacts/cells, stages/rank.py, "${lib}/plots",
           "${exp}/reporting"]
    params: [bootstrap]
    outs:
      - reports/ranking/table.md: {cache: false}
      - reports/ranking/table.tex: {cache: false}
      - reports/ranking/sweep.png: {cache: false}
      - reports/ranking/sweep.pdf: {cache: false}
      - reports/ranking/as_learnt.png: {cache: false}
      - reports/ranking/as_learnt.pdf: {cache: false}
    metrics:
      - reports/ranking/ranking.json: {cache: false}
