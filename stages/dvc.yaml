# The slow stages, which plain `dvc repro` does not run. Use `dvc repro stages/dvc.yaml:STAGE`.
# Their outputs are not cached, so `dvc push` and `dvc pull` transfer only the paper's grid.
vars:
  - lib: pipeline/pitchprior
  - sets: [piano-close, piano-ambient, piano-notes, quartet, solo, guitarset, voice,
           singers, flute, violin]
  - sweep: experiment=pieces study.fits=artifacts/sets
  - stored: study.transcriptions=artifacts/transcriptions
  - systems:
      - {name: baselines, chosen: "system=basic_pitch,nmf"}
      - {name: harmonica, chosen: system=harmonica}
      - {name: spectral, chosen: "system=generic,kernels,decays,residual,decision,duration,calibrated"}
      - {name: live, chosen: "system=live_generic,live hydra/launcher=joblib"}

stages:
  # Whole pieces. `fit` calibrates on each set, `transcribe` finds the notes, and `pieces` scores them.
  download:
    foreach: ${sets}
    do:
      wdir: ..
      cmd: python stages/download.py data=${item} out_dir=artifacts/sets/${item}
      always_changed: true
      outs: ["artifacts/sets/${item}/artifacts/data": {cache: false}]

  fit:
    foreach: ${sets}
    do:
      wdir: ..
      cmd: python stages/fit.py learner=calibration out_dir=artifacts/sets/${item}
      deps: [stages/fit.py, stages/glue, conf, "artifacts/sets/${item}/artifacts/data/recording",
             "${lib}/__init__.py", "${lib}/calibration", "${lib}/core", "${lib}/gp",
             "${lib}/instruments", "${lib}/io", "${lib}/learners", "${lib}/python_api.py",
             "${lib}/spectral", "${lib}/transcription", "${lib}/waveform", "${lib}/experiment/config",
             "${lib}/experiment/data", "${lib}/experiment/learners", "${lib}/experiment/models",
             "${lib}/experiment/building.py"]
      params: [calibration]
      outs: ["artifacts/sets/${item}/artifacts/instruments": {cache: false}]

  find_basic_pitch:
    wdir: ..
    cmd: python stages/find_basic_pitch.py
    always_changed: true
    outs: [artifacts/basic_pitch.txt: {cache: false}, artifacts/harmonica.txt: {cache: false}]

  transcribe:
    matrix: {systems: "${systems}", data: "${sets}"}
    wdir: ..
    cmd: python stages/transcribe.py ${sweep} data=${item.data} ${item.systems.chosen}
      ${stored}/${item.systems.name}/${item.data}
    deps: [stages/transcribe.py, stages/glue, conf, artifacts/basic_pitch.txt, artifacts/harmonica.txt,
           "artifacts/sets/${item.data}/artifacts/data/recording",
           "artifacts/sets/${item.data}/artifacts/instruments",
           "${lib}/experiment/datasets", "${lib}/experiment/cell.py", "${lib}/experiment/reuse.py",
           "${lib}/__init__.py", "${lib}/calibration", "${lib}/core", "${lib}/gp",
           "${lib}/instruments", "${lib}/io", "${lib}/learners", "${lib}/python_api.py",
           "${lib}/spectral", "${lib}/transcription", "${lib}/waveform", "${lib}/experiment/config",
           "${lib}/experiment/data", "${lib}/experiment/learners", "${lib}/experiment/models",
           "${lib}/experiment/building.py"]
    params: [spectral, calibration]
    outs: ["artifacts/transcriptions/${item.systems.name}/${item.data}": {cache: false}]

  pieces:
    wdir: ..
    cmd: python stages/run.py ${sweep} ${stored} out_dir=reports/pieces
    deps: [stages/run.py, stages/glue, "${lib}", conf, artifacts/sets, artifacts/transcriptions]
    params: [bootstrap, study]
    outs: [reports/pieces: {cache: false}]

  experiment:  # the other sweeps whose results are in the docs
    foreach: [kernels, ladder, links, refine, detuned, pulse, alone]
    do:
      wdir: ..
      cmd: python stages/run.py experiment=${item} hydra/launcher=joblib download.strict=true
        out_dir=reports/${item}
      deps: [stages/run.py, stages/glue, "${lib}", conf]
      params: [params.yaml: null]
      outs: ["reports/${item}": {cache: false}]

  # Training the shipped weights. No stage depends on its own packaged output, or on weights derived from it.
  performances:
    wdir: ..
    cmd: python stages/weights.py performances
    deps: [stages/weights.py, "${lib}/calibration", "${lib}/core", "${lib}/io",
           "${lib}/spectral", "${lib}/training/generic", "${lib}/experiment/data"]
    params: [generic.soundfonts, generic.performances, generic.duration_s]
    outs: [artifacts/performances: {cache: false}]

  onsets:
    wdir: ..
    cmd: python stages/weights.py onsets
    deps: [stages/weights.py, artifacts/performances, "${lib}/calibration", "${lib}/core",
           "${lib}/learners", "${lib}/spectral", "${lib}/training/generic"]
    params: [generic.steps, generic.rehearings, generic.seed]
    outs: [artifacts/onsets.json: {cache: false}]

  generic:
    wdir: ..
    cmd: python stages/weights.py generic
    deps: [stages/weights.py, artifacts/performances, artifacts/onsets.json, "${lib}/calibration",
           "${lib}/core", "${lib}/spectral", "${lib}/training/generic"]
    params: [generic.end_steps, generic.seed]
    outs: [artifacts/generic.json: {cache: false}]

  second_look:
    wdir: ..
    cmd: python stages/weights.py second_look
    deps: [stages/weights.py, artifacts/performances, "${lib}/calibration", "${lib}/core",
           "${lib}/spectral", "${lib}/training/generic", "${lib}/training/second_look.py",
           "${lib}/instruments/generic.json"]
    params: [second_look]
    outs: [artifacts/second_look.json: {cache: false}]

  confidence:
    wdir: ..
    cmd: python stages/weights.py confidence
    deps: [stages/weights.py, "${lib}/core", "${lib}/io", "${lib}/scoring.py", "${lib}/spectral",
           "${lib}/experiment/data", "${lib}/experiment/datasets", "${lib}/training/confidence.py",
           "${lib}/instruments/generic.json", "${lib}/instruments/second_look.json"]
    params: [confidence, datasets, noise]
    outs: [reports/confidence.json: {cache: false}]

  beats:
    wdir: ..
    cmd: python stages/weights.py beats
    deps: [stages/weights.py, "${lib}/calibration/music", "${lib}/core", "${lib}/io",
           "${lib}/notation", "${lib}/training/beats", "${lib}/experiment/data",
           "${lib}/experiment/evaluation/score_beats.py"]
    params: [beats]
    outs: [artifacts/beat_weights.json: {cache: false}, reports/beats.json: {cache: false}]

  notation:
    wdir: ..
    cmd: python stages/weights.py notation
    deps: [stages/weights.py, "${lib}/calibration", "${lib}/core", "${lib}/io",
           "${lib}/notation/ends.py", "${lib}/notation/hands.py", "${lib}/notation/voices.py",
           "${lib}/notation/barring.py", "${lib}/notation/chords.py", "${lib}/notation/timeline.py",
           "${lib}/notation/clock.py", "${lib}/notation/gestures.py", "${lib}/notation/hints.py",
           "${lib}/notation/keys.py", "${lib}/notation/metre.py", "${lib}/notation/parts.py",
           "${lib}/notation/rhythm.py", "${lib}/notation/stated.py", "${lib}/notation/tempo_map.py",
           "${lib}/notation/tracking",
           "${lib}/training/beats", "${lib}/training/editions", "${lib}/experiment/data"]
    params: [notation]
    outs: [artifacts/notation.json: {cache: false}]

  # Scoring the shipped weights.
  doubts:
    wdir: ..
    cmd: python stages/weights.py doubts
    deps: [stages/weights.py, "${lib}/core", "${lib}/instruments", "${lib}/io", "${lib}/spectral",
           "${lib}/transcription", "${lib}/experiment/data", "${lib}/training/doubts.py",
           "${lib}/training/validation.py"]
    outs: [reports/doubts.json: {cache: false}]

  editions:
    wdir: ..
    cmd: python stages/weights.py editions
    deps: [stages/weights.py, "${lib}/core", "${lib}/io", "${lib}/notation", "${lib}/training/beats",
           "${lib}/training/editions", "${lib}/experiment/data"]
    outs: [reports/editions.json: {cache: false}]

  validation:
    wdir: ..
    cmd: python stages/weights.py validation
    deps: [stages/weights.py, "${lib}"]
    outs: [reports/validation.json: {cache: false}]

  rules:
    wdir: ..
    cmd: python stages/weights.py rules
    deps: [stages/weights.py, "${lib}"]
    outs: [reports/rules.json: {cache: false}]

  stems:
    wdir: ..
    cmd: python stages/weights.py stems
    deps: [stages/weights.py, "${lib}"]
    params: [calibration, noise, protocol, recordings]
    outs: [reports/stems.json: {cache: false}]
