from pitchprior.experiment.timing import seconds_for, timed


def test_a_time_belongs_to_the_output_that_took_it(tmp_path):
    output = tmp_path / "artifacts/kernels/fl.json"
    output.parent.mkdir(parents=True)
    with timed(output):
        output.write_text("one fit")
    assert seconds_for(output) > 0
    output.write_text("another, from the cache")
    assert seconds_for(output) is None
