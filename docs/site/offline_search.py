"""An MkDocs hook that lets the search work in pages opened from the disk.

A browser lets such a page load a script, but not a JSON file or a web worker, which MkDocs' own search needs.
"""

from pathlib import Path
from typing import Any

# Formats of fonts that no browser of today asks for, and the worker that theme/search/main.js replaces.
UNUSED = ("**/*.eot", "**/*.ttf", "**/*.woff", "css/fonts/*.svg", "search/worker.js", "sitemap.*", "404.html")


def on_post_build(config: Any) -> None:
    site = Path(config.site_dir)
    index = site / "search" / "search_index.json"
    index.with_suffix(".js").write_bytes(b"showSearch(" + index.read_bytes() + b");")
    for path in (index, *(path for pattern in UNUSED for path in site.glob(pattern))):
        path.unlink()
