# Nothing here is cached, so that `dvc push` and `dvc pull` concern the paper's pipeline alone.

stages:
  download:
    foreach: ${sets}
    do:
      cmd: cd .. && python -m pitchprior.pieces download ${item}
      always_changed: true  # a mirror, or Basic Pitch, may have appeared
      outs:
        - ../artifacts/pieces/${item}/data: {cache: false}

  calibrate:
    foreach: ${sets}
    do:
      cmd: cd .. && python -m pitchprior.pieces calibrate ${item}
      deps:
        - ../artifacts/pieces/${item}/data
        - ../pipeline/pitchprior
      outs:
        - ../artifacts/pieces/${item}/instrument: {cache: false}

  transcribe:
    foreach: ${sets}
    do:
      cmd: cd .. && python -m pitchprior.pieces transcribe ${item}
      deps:
        - ../artifacts/pieces/${item}/data
        - ../artifacts/pieces/${item}/instrument
        - ../pipeline/pitchprior
      outs:
        - ../artifacts/pieces/${item}/notes: {cache: false}

  basic_pitch:
    foreach: ${sets}
    do:
      cmd: cd .. && python -m pitchprior.pieces basic_pitch ${item}
      deps:
        - ../artifacts/pieces/${item}/data
      outs:
        - ../artifacts/pieces/${item}/basic_pitch: {cache: false}

  report:
    cmd: cd .. && python -m pitchprior.pieces report
    deps:
      - ../artifacts/pieces
      - ../pipeline/pitchprior
    params: [sets]
    outs:
      - ../reports/pieces: {cache: false}

  generic:  # `make generic`; no other stage needs it
    cmd: cd .. && python -m pitchprior.pieces generic
    deps:
      - ../pipeline/pitchprior/calibration
      - ../pipeline/pitchprior/core
      - ../pipeline/pitchprior/generic/build.py
      - ../pipeline/pitchprior/generic/soundfonts.py
      - ../pipeline/pitchprior/generic/synthesiser.py
      - ../pipeline/pitchprior/spectral
    params: [generic]
    outs:
      - ../artifacts/generic.json: {cache: false}
