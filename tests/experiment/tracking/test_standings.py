from pitchprior.experiment.tracking.standings import Scored, standings


def test_runs_are_ranked_only_against_those_of_the_same_data_test_and_recipe():
    def run(name, f_measure, data="a", all_on=70, **params):
        metrics = {"f_measure": f_measure, "all_on_f_measure": all_on}
        return Scored(name, {"model": name, **params}, {"data_sha256": data}, metrics)

    rivals = [run("x", 90), run("y", 93.5, recipe="ours")]  # an earlier release logged no recipe
    others = [run("data", 99, "b"), run("test", 99, all_on=78), run("recipe", 99, recipe="paper")]
    others.append(run("noise", 20, **{"noise.snr_db": "0"}))
    expected = {"x": "3.50 behind", "y": "best +3.50"} | {run.id: "best, alone" for run in others}
    assert standings(rivals + others) == expected
