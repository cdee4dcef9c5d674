from pitchprior.experiment.reporting.tables import Table, as_latex, as_markdown

EMPTY = Table("Nothing", [["Cell"]])


def test_a_users_text_stays_text_in_latex():
    rows = [["Cell", "F", "Gap"], [r"[a]_b \input{x} 5% & $y", "99.5", "-0.2 (-1.0 to +0.4)"]]
    lines = as_latex([Table("sig-fl #1", rows), EMPTY], stand_in=False).splitlines()
    assert r"\caption{sig-fl \#1.}" in lines and lines.count(r"\begin{tabular}{lrl}") == 1
    name = r"{[}a{]}\_b \textbackslash{}input\{x\} 5\% \& \$y"
    assert rf"{name} & 99.5 & $-$0.2 ($-$1.0 to +0.4) \\" in lines


def test_both_forms_mark_a_stand_in_and_leave_out_an_empty_table():
    tables = [Table("Scores", [["Cell"], ["sig-fl"]], "A note."), EMPTY]
    for form in (as_markdown, as_latex):
        marked, plain = (form(tables, stand_in=stand_in) for stand_in in (True, False))
        assert "STAND-IN" in marked and "STAND-IN" not in plain
        assert "A note." in plain and "Nothing" not in plain
