import ast
from collections import Counter

from support import ROOT


def test_no_two_classes_share_a_name():
    files = [f for top in ("pipeline", "stages", "benchmarks") for f in ROOT.glob(f"{top}/**/*.py")]
    nodes = (node for file in files for node in ast.walk(ast.parse(file.read_bytes())))
    names = Counter(node.name.lstrip("_") for node in nodes if isinstance(node, ast.ClassDef))
    assert names["Note"] == 1
    assert [name for name, count in names.items() if count > 1] == []
