# The authors' recipe on many draws and under other readings, which plain `dvc repro` leaves alone:
# `make readings`. Each stage is a sweep of experiment=readings. Nothing here goes to the cache.
vars:
  - lib: pipeline/pitchprior
  - exp: pipeline/pitchprior/experiment
  - sweeps:
      # Each seed is what `make reproduce` computes with it. Nine give LOO nine draws.
      seed_0: recipe=paper draws.seed=0
      seed_1: recipe=paper draws.seed=1
      seed_2: recipe=paper draws.seed=2
      seed_3: recipe=paper draws.seed=3
      seed_4: recipe=paper draws.seed=4
      seed_5: recipe=paper draws.seed=5
      seed_6: recipe=paper draws.seed=6
      seed_7: recipe=paper draws.seed=7
      seed_8: recipe=paper draws.seed=8
      nominal: recipe=readings/nominal
      narrow: recipe=readings/narrow
      ten_partials: recipe=readings/ten_partials
      reference: recipe=readings/reference
      later_loo_short: recipe=readings/later_loo_short
      later_loo: recipe=readings/later_loo
      fewest_errors: recipe=readings/fewest_errors draws.seed=0,1,2,3,4
      noise: recipe=readings/noise noise.seed=1,2,3,4,5,6,7,8,9 draws.count=1 model=sig,sof

stages:
  sweep:
    foreach: ${sweeps}
    do:
      wdir: ../..
      cmd: >-
        python stages/run.py experiment=readings ${item} data=guitar download.strict=true
        hydra/launcher=basic tracking.experiment=pitchprior-readings out_dir=artifacts/readings/${key}
      deps: [stages/run.py, stages/glue, conf/config.yaml, conf/experiment/readings.yaml,
             conf/learner, conf/model, conf/recipe/paper.yaml, conf/recipe/readings, "${lib}/core",
             "${lib}/gp", "${lib}/io/audio.py", "${lib}/learners", "${lib}/scoring.py",
             "${lib}/waveform", "${exp}/config", "${exp}/data", "${exp}/reporting/paper.py",
             "${exp}/runs", "${exp}/steps"]
      params: [decision, draws, learners.tm, learners.ml, learners.fl, models.sig, models.sof,
               models.loo, noise, protocol, recordings.guitar, waveform]
      outs: ["artifacts/readings/${key}": {cache: false}]

  readings:
    wdir: ../..
    cmd: python stages/readings.py
    deps: [artifacts/readings, stages/readings.py, "${lib}/plots", "${exp}/reporting"]
    params: [bootstrap]
    outs:
      - reports/readings/table.md: {cache: false}
      - reports/readings/table.tex: {cache: false}
      - reports/readings/sweep.png: {cache: false}
      - reports/readings/sweep.pdf: {cache: false}
    metrics:
      - reports/readings/readings.json: {cache: false}
      - reports/readings/claims.json: {cache: false}
