"""The files of cases that spread over subfolders."""

from pathlib import Path


def case_files(folder: Path) -> list[Path]:
    """What an RTS-GMLC or GenX folder holds below it, or beside it. Empty for any other folder."""
    return _rts_gmlc(folder) or _genx(folder)


def _rts_gmlc(folder: Path) -> list[Path]:
    for source in (folder, folder / "SourceData", folder / "RTS_Data" / "SourceData"):
        if (source / "gen.csv").is_file() and (source / "timeseries_pointers.csv").is_file():
            series = source.resolve().parent.glob("timeseries_data_files/*/DAY_AHEAD_*.csv")
            return [*sorted(source.glob("*.csv")), *sorted(series)]
    return []


def _genx(folder: Path) -> list[Path]:
    inside = {child.name.casefold(): child for child in folder.iterdir()}
    if "generators_data.csv" not in inside and not {"resources", "system"} <= inside.keys():
        return []
    patterns = {"resources": "*.csv", "system": "*.csv", "policies": "*.csv", "settings": "genx_settings.yml"}
    return [
        file
        for name, pattern in patterns.items()
        if name in inside
        for file in sorted(inside[name].glob(pattern))
    ]
