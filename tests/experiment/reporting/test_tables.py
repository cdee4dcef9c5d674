from pitchprior.experiment.reporting.tables import Table, as_latex, as_markdown

EMPTY = Table("Nothing", [["Cell"]])


def test_a_users_text_stays_text_in_latex():
    rows = [["Cell", "F", "Gap"], [r"[a]_b \input{x} 5% & $y", "99.5", "-0.2 (-1.0 to +0.4)"]]
    lines = as_latex([Table("sig-fl #1", rows), EMPTY]).splitlines()
    assert r"\caption{sig-fl \#1.}" in lines and lines.count(r"\begin{tabular}{lrl}") == 1
    name = r"{[}a{]}\_b \textbackslash{}input\{x\} 5\% \& \$y"
    assert rf"{name} & 99.5 & $-$0.2 ($-$1.0 to +0.4) \\" in lines


def test_both_forms_leave_out_an_empty_table():
    full = Table("Scores", [["Cell"], ["sig-fl"]])
    for form in (as_markdown, as_latex):
        assert form([EMPTY, full]) == form([full]) and "sig-fl" in form([full])
