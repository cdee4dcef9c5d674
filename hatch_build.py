"""The full package depends on all that the lite one does, and on what its hook's settings add."""

import tomllib
from pathlib import Path
from typing import Any

from hatchling.metadata.plugin.interface import MetadataHookInterface


class Dependencies(MetadataHookInterface):
    """Hatch's hook, which pyproject.toml configures."""

    def update(self, metadata: dict[str, Any]) -> None:
        """Fill in the dynamic dependencies."""
        lite = tomllib.loads(Path(self.root, "pipeline", "pyproject.toml").read_text("utf-8"))
        metadata["dependencies"] = [*lite["project"]["dependencies"], *self.config["experiment"]]
