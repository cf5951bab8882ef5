"""The manual builds as a site that needs no network, and its commands and code run."""

import re
import shlex
import shutil
import subprocess
import sys

import pytest

from meritbook.cli import main
from tests.support import ROOT

DOCS = ROOT / "docs"
PAGES = [ROOT / "README.md", *sorted(DOCS.rglob("*.md"))]
BLOCK = re.compile(
    r"^ {4,}meritbook (?P<command>.+)$|^```(?P<language>python|text)\n(?P<body>(?s:.*?))^```", re.M
)
# These need Excel, a cluster or the reader's own files, or stand for a whole family of commands.
NOT_RUN = re.compile(
    r"^(install|uninstall|doctor|selftest)\b|--open|--cluster|\b(PROBLEM|INPUT|RTS_Data|case118|demanddata_2024)\b"
)


def blocks(page):
    return [b for b in BLOCK.finditer(page.read_text("utf-8")) if not NOT_RUN.search(b["command"] or "")]


@pytest.mark.slow
@pytest.mark.parametrize(
    "page", list(filter(blocks, PAGES)), ids=lambda page: page.relative_to(ROOT).as_posix()
)
def test_a_page_s_commands_and_code_run_in_order_and_print_what_it_quotes(
    page, tmp_path, monkeypatch, capsys
):
    monkeypatch.chdir(tmp_path)
    shutil.copy(DOCS / "Island.xlsx", tmp_path)
    printed, names = "", {}
    for block in blocks(page):
        if block["command"]:
            code = main(shlex.split(block["command"], comments=True))
            printed = " ".join("".join(capsys.readouterr()).split())
            assert code == 0, f"meritbook {block['command']}: {printed}"
        elif block["language"] == "python":
            exec(block["body"], names)
        elif printed:
            assert [
                line for line in block["body"].splitlines() if " ".join(line.split()) not in printed
            ] == []


def test_the_site_builds_with_no_broken_link_and_loads_nothing_from_the_network(tmp_path):
    command = [
        sys.executable,
        "-m",
        "mkdocs",
        "build",
        "--strict",
        "-f",
        DOCS / "site/mkdocs.yml",
        "-d",
        tmp_path,
    ]
    built = subprocess.run(command, capture_output=True, text=True)
    assert built.returncode == 0, built.stderr
    pages = "".join(page.read_text("utf-8") for page in tmp_path.rglob("*.html"))
    assert re.findall(r'(?:src=|<link[^>]* href=)"(?:https?:)?//[^"]*', pages) == []
    assert "Loss-of-load expectation" in (tmp_path / "search/search_index.js").read_text("utf-8")
