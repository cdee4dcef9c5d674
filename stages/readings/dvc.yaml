# Many repeated runs of the authors' settings, and variants of what the paper leaves out. Plain
# `dvc repro` does not run these sweeps: use `dvc repro stages/readings/dvc.yaml`. No output is cached.
vars:
  - lib: pipeline/pitchprior
  - common: experiment=readings data=guitar download.strict=true hydra/launcher=basic
  - stored: study.transcriptions=artifacts/trained_readings
  - sweeps:
      # Each matches `dvc repro` with that seed. LOO runs once per seed, so it gets nine runs.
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
  train:  # a separate stage, so that a change to scoring or reporting retrains nothing
    foreach: ${sweeps}
    do:
      wdir: ../..
      cmd: python stages/transcribe.py ${common} ${item} ${stored}/${key}
      deps: [stages/transcribe.py, stages/glue, conf, "${lib}/experiment/datasets",
             "${lib}/experiment/cell.py", "${lib}/experiment/reuse.py",
             "${lib}/__init__.py", "${lib}/calibration", "${lib}/core", "${lib}/gp",
             "${lib}/instruments", "${lib}/io", "${lib}/learners", "${lib}/python_api.py",
             "${lib}/spectral", "${lib}/transcription", "${lib}/waveform", "${lib}/experiment/config",
             "${lib}/experiment/data", "${lib}/experiment/learners", "${lib}/experiment/models",
             "${lib}/experiment/building.py"]
      params: [learners, models, waveform, draws, noise, protocol, recordings]
      outs: ["artifacts/trained_readings/${key}": {cache: false}]

  sweep:
    foreach: ${sweeps}
    do:
      wdir: ../..
      cmd: python stages/run.py ${common} ${item} ${stored}/${key}
        tracking.experiment=pitchprior-readings out_dir=artifacts/readings/${key}
      deps: [stages/run.py, stages/glue, "${lib}", conf, "artifacts/trained_readings/${key}"]
      params: [decision, bootstrap, study]
      outs: ["artifacts/readings/${key}": {cache: false}]

  readings:
    wdir: ../..
    cmd: python stages/readings.py
    deps: [stages/readings.py, "${lib}", artifacts/readings]
    params: [bootstrap]
    outs:
      - reports/readings/readings.json: {cache: false}
      - reports/readings/claims.json: {cache: false}
      - reports/readings/table.md: {cache: false}
      - reports/readings/table.tex: {cache: false}
      - reports/readings/sweep.png: {cache: false}
      - reports/readings/sweep.pdf: {cache: false}
