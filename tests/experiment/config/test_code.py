from pitchprior.experiment.config.code import imported_modules

FILES = {
    "main.py": 'import yaml, pitchprior\ndef f():\n from tools import deep\n return "table.py"\n',
    "tools/__init__.py": "",
    "tools/deep.py": "from .deeper import N\n",
    "tools/deeper.py": "N = (\n",
    "tools/unused.py": "",
    "table.py": "",
}


def test_imports_are_followed_into_functions_and_packages_and_nothing_else_is(tmp_path):
    for name, text in FILES.items():
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_text(text)
    own, installed = imported_modules([tmp_path / "main.py"], tmp_path)
    found = {file.relative_to(tmp_path).as_posix() for file in own}
    assert found == FILES.keys() - {"tools/unused.py", "table.py"}
    assert installed == {"yaml", "pitchprior"}
