"""The files of a model in MLflow's format. Stored models depend on these names."""

from pathlib import Path

from pitchprior.core.files import read_json

MANIFEST, REQUIREMENTS, DATA = "MLmodel", "requirements.txt", "data"
CODE, WEIGHTS, INSTRUMENT, TRANSCRIBER = "code", "weights", "instrument.json", "transcriber.json"


def model_files(folder: Path) -> list[Path]:
    """List the model's own files, relative to `folder`. Any other file there is never logged."""
    data = folder / DATA
    packed = read_json(data / TRANSCRIBER).get("packed")
    if packed is None:  # format 1 has no list and may hold private files, so only code is taken
        packed = [file.relative_to(folder) for file in (data / CODE).rglob("*.py")]
    files = [Path(MANIFEST), Path(DATA, TRANSCRIBER), Path(DATA, INSTRUMENT), *map(Path, packed)]
    return [file for file in files if (folder / file).resolve().is_relative_to(folder.resolve())]
