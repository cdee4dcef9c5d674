# For `dvc repro --all-pipelines`: write the report again after the ranking and readings pipelines.
# The report shows their results, but cannot depend on them, or plain `dvc repro` would run them.
stages:
  report:
    wdir: ../..
    cmd: python -m dvc repro --single-item --force report
    deps: [reports/statistics.json, reports/ranking/ranking.json, reports/readings/readings.json]
