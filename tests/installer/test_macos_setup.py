"""The macOS set-up, run on Linux: the same scripts and build, around Linux's Python and wheels."""

import json
import os
import shutil
import subprocess
import tarfile
import zipfile

import pytest

from installer import build, bundle, cpython
from tests.excel.needs import require
from tests.support import ROOT

pytestmark = pytest.mark.slow
MACH_O_ARM64 = bytes.fromhex("cffaedfe0c000001")
UNIVERSAL = bytes.fromhex("cafebabe")


@pytest.fixture(scope="module")
def archive(wheel, tmp_path_factory):
    """Built around a given Python, which says that it is on macOS."""
    folder = tmp_path_factory.mktemp("mac")
    cpython.unpack(cpython.this_platform(), folder / "python")
    posing = "import platform\nplatform.system = lambda: 'Darwin'\n"
    (folder / f"python/lib/python{cpython.VERSION}/sitecustomize.py").write_text(posing)
    given = shutil.make_archive(folder / "python", "tar", folder, "python")
    with pytest.MonkeyPatch.context() as patch:
        patch.setitem(build.MACS, "arm64", cpython.this_platform())
        built = build.mac_archive(wheel, "arm64", folder, folder / given, quick=True)
    yield built
    shutil.rmtree(folder)


def traces(folder):
    return sorted(path.name for path in folder.rglob("*") if "meritbook" in path.name.lower())


def test_it_installs_upgrades_survives_a_failure_and_uninstalls(archive, tmp_path):
    require(shutil.which("unzip"), "unzip")
    home = tmp_path / "café's home & co"
    subprocess.run(["unzip", "-q", archive, "-d", home], check=True)
    setup, installed = home / "Meritbook/install.command", home / "Library/Application Support/Meritbook"
    (profile := home / ".profile").write_text("own=1")
    variables = {"HOME": str(home), "PATH": os.defpath, "SHELL": "/bin/bash", "LANG": "C.UTF-8"}

    def run(*command):
        return subprocess.run(command, env=variables, cwd=home, stdout=subprocess.PIPE, text=True)

    (in_the_way := home / "Library/Group Containers").parent.mkdir()
    in_the_way.touch()
    assert run(setup).returncode == 1
    assert traces(home / "Library") == []

    (old := installed / "current/venv/bin/python").parent.mkdir(parents=True)  # as the first release has it
    shutil.copy(shutil.which("sleep"), old)
    with subprocess.Popen([old, "60"]) as running:
        assert run(setup).returncode == 3
        running.kill()
    assert run(setup).returncode == 1
    assert [path.name for path in installed.rglob("*")] == ["current", "venv", "bin", "python"]

    in_the_way.unlink()
    assert run(setup).returncode == run(setup).returncode == 0
    assert sorted(path.name for path in installed.iterdir()) == ["current", "uninstall.command"]
    assert {"meritbook.xlam", "meritbook.applescript"} < set(traces(home / "Library"))
    assert not old.exists() and profile.read_text().count("Meritbook") == 1
    solve = '. ./.profile; meritbook schedule "$0" --json -'
    solved = run("sh", "-c", solve, ROOT / "workbooks/schedule-ghana.xlsx")
    assert json.loads(solved.stdout)["status"] == "optimal"

    assert run(installed / "uninstall.command").returncode == 0
    assert traces(home / "Library") == traces(home / ".local") == []
    assert profile.read_text() == "own=1\n"


def test_the_real_archive_holds_a_mac_s_python_and_libraries(wheel, tmp_path):
    archive = build.mac_archive(wheel, "arm64", tmp_path, quick=True)
    with zipfile.ZipFile(archive) as outer:
        assert "appscript" in outer.read("Meritbook/licences.txt").decode()
        with tarfile.open(fileobj=outer.open("Meritbook/files.tar.gz"), mode="r|gz") as files:
            heads = {
                member.name: files.extractfile(member).read(8)
                for member in files
                if member.isfile() and member.name.endswith((".so", ".dylib", f"bin/python{cpython.VERSION}"))
            }
    archive.unlink()
    assert f"./bin/python{cpython.VERSION}" in heads and any("highspy" in name for name in heads)
    assert [name for name, head in heads.items() if not head.startswith((MACH_O_ARM64, UNIVERSAL))] == []


def test_an_archive_of_another_python_is_refused(tmp_path):
    (tmp_path / "python/lib/python3.9").mkdir(parents=True)
    given = shutil.make_archive(tmp_path / "given", "tar", tmp_path, "python")
    with pytest.raises(SystemExit, match=f"does not hold Python {cpython.VERSION}"):
        bundle.for_posix("osx-64", tmp_path / "unused.whl", tmp_path / "bundle", tmp_path / given)
