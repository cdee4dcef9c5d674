import pytest

from pitchprior.experiment.reporting.verdicts import judge_published

TWO_GROUPS = [56, 60, 82, 83, 84, 85, 86, 87, 88]


@pytest.mark.parametrize(
    ("published", "verdict"),
    [
        (84, "typical"),
        (86.9, "typical"),
        (59, "possible"),
        (88.9, "possible"),
        (54, "out of reach"),
    ],
)
def test_where_a_published_figure_lies_among_the_draws(published, verdict):
    assert judge_published(published, TWO_GROUPS) == verdict


def test_one_draw_that_meets_the_paper_reproduces_nothing():
    assert (
        judge_published(59.2, [59.2]) == judge_published(59.2, TWO_GROUPS[-5:]) == "too few draws"
    )
