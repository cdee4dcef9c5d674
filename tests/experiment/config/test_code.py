from pitchprior.experiment.config.code import code_digests
from pitchprior.experiment.config.paths import LIBRARY

FILES = {
    "main.py": 'import os\ndef f():\n    from tools import deep\n    return "table.csv"\n',
    "tools/__init__.py": "",
    "tools/deep.py": "from .deeper import N\n",
    "tools/deeper.py": "N = 1\n",
    "tools/unused.py": "",
    "table.csv": "1\n",
}


def digests(folder, **changes):
    for name, text in (FILES | changes).items():
        (folder / name).parent.mkdir(exist_ok=True)
        (folder / name).write_text(text)
    return code_digests([folder / "main.py"], folder)


def test_imports_are_followed_into_functions_and_packages_with_the_files_that_they_name(tmp_path):
    found = {file.relative_to(tmp_path).as_posix() for file in digests(tmp_path)}
    assert found == FILES.keys() - {"tools/unused.py"}


def test_code_and_data_count_but_not_comments_docstrings_or_layout(tmp_path):
    before = digests(tmp_path)
    assert digests(tmp_path, **{"tools/deeper.py": '"""Doc."""\n\nN = (1)  # one\n'}) == before
    assert digests(tmp_path, **{"tools/deeper.py": "N = 22\n"}) != before
    assert digests(tmp_path, **{"table.csv": "22\n"}) != before


def test_a_public_name_brings_its_own_module_and_not_the_whole_library(tmp_path):
    found = digests(tmp_path, **{"main.py": "from pitchprior import Kernel"})
    assert LIBRARY / "core/kernel.py" in found and LIBRARY / "python_api.py" not in found
