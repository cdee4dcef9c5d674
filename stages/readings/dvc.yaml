# The authors' recipe on many draws and under other readings, which plain `dvc repro` leaves alone:
# `make readings`. Each stage is a sweep of experiment=readings. Nothing here goes to the cache.
vars:
  - notes: artifacts/imports/readings
  - common: experiment=readings data=guitar download.strict=true hydra/launcher=basic
  - stored: study.transcriptions=artifacts/trained_readings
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
  imports:  # see ../../dvc.yaml
    wdir: ../..
    cmd: python stages/imports.py stages/readings/dvc.yaml ${notes}
    always_changed: true
    outs: ["${notes}": {cache: false}]

  train:  # apart, so that a change of scoring or reporting trains nothing again
    foreach: ${sweeps}
    do:
      wdir: ../..
      cmd: python stages/transcribe.py ${common} ${item} ${stored}/${key}
      deps: ["${notes}/train-${key}.json"]
      outs: ["artifacts/trained_readings/${key}": {cache: false}]

  sweep:
    foreach: ${sweeps}
    do:
      wdir: ../..
      cmd: python stages/run.py ${common} ${item} ${stored}/${key}
        tracking.experiment=pitchprior-readings out_dir=artifacts/readings/${key}
      deps: ["${notes}/sweep-${key}.json", "artifacts/trained_readings/${key}"]
      outs: ["artifacts/readings/${key}": {cache: false}]

  readings:
    wdir: ../..
    cmd: python stages/readings.py
    deps: ["${notes}/readings.json", artifacts/readings]
    outs:
      - reports/readings/readings.json: {cache: false}
      - reports/readings/claims.json: {cache: false}
      - reports/readings/table.md: {cache: false}
      - reports/readings/table.tex: {cache: false}
      - reports/readings/sweep.png: {cache: false}
      - reports/readings/sweep.pdf: {cache: false}
