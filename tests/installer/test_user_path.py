import pytest

from installer.user_path import edited

OURS = r"C:\Users\Service réseau\Meritbook\Scripts"


@pytest.mark.parametrize("path", ["", r"%Tools%\bin", r"C:\a;;C:\b;", rf'"C:\a;b";{OURS}2'])
def test_removing_undoes_adding_and_other_entries_stay_as_typed(path):
    added = edited(path, OURS, add=True)
    assert added.startswith(path) and added.split(";")[-1] == OURS
    assert edited(added, OURS, add=True) == added
    assert edited(added, OURS, add=False) == path


def test_the_folder_is_known_however_it_is_spelt(monkeypatch):
    monkeypatch.setenv("PROFILE", r"C:\Users\Service réseau")
    path = '"%PROFILE%\\MERITBOOK\\scripts\\";C:\\a'
    assert edited(path, OURS, add=True) == path
    assert edited(path, OURS, add=False) == r"C:\a"
