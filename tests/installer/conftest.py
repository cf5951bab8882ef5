import shutil

import pytest

from tests.excel.needs import require


@pytest.fixture(scope="session")
def wheel(tmp_path_factory):
    from installer import build

    require(shutil.which("micromamba"), "micromamba")
    return build.build_wheel(tmp_path_factory.mktemp("wheel"))
