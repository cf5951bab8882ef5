"""A Hatch build hook that puts the manual, as a web site, into the package for the Help button."""

import tempfile
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface
from mkdocs.commands.build import build
from mkdocs.config import load_config


class ManualHook(BuildHookInterface):
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        root = Path(self.root)
        self._scratch = tempfile.TemporaryDirectory()
        site = root / "pysrc/meritbook/manual" if version == "editable" else Path(self._scratch.name)
        build(load_config(str(root / "docs/site/mkdocs.yml"), site_dir=str(site)))
        if version != "editable":
            build_data["force_include"][str(site)] = "meritbook/manual"

    def finalize(self, version: str, build_data: dict[str, Any], artifact_path: str) -> None:
        self._scratch.cleanup()
