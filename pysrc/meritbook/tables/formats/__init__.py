"""Formats that are recognised whole: other tools' cases, and the load downloads of system operators."""

from importlib import import_module

from meritbook.tables.formats.records import Files
from meritbook.tables.formats.translation import Translation
from meritbook.tables.grid import Book


def translate(book: Book, for_planning: bool = False) -> Book:
    """The book with another tool's case, if it holds one, turned into sheets of our own layout.

    Costs by segment, defaults that differ by row and networks are more than a Mapping can say.
    `for_planning` asks for what the case allows to be built too.
    """
    files = Files(book)
    if files.first("GEN UID", "PMax MW", "HR_avg_0", "Output_pct_0"):
        module, name = "rts_gmlc", "the RTS-GMLC source files"
    elif files.named("buses") and (generators := files.named("generators")) and generators.has("name", "bus"):
        module, name = "pypsa", "a PyPSA network"
    elif files.first("Resource", "Zone", "Existing_Cap_MW", "Var_OM_Cost_per_MWh"):
        module, name = "genx", "a GenX case"
    elif _holds_matpower(files):
        module, name = "matpower", "a MATPOWER case"
    else:
        return book
    case = Translation(files, name, for_planning)
    import_module(f"{__name__}.{module}").read(files, case)
    return book if case.is_mapped_by_hand() else case.book()


def _holds_matpower(files: Files) -> bool:
    headed = files.first("Pmax", "Pmin", "mBase") and files.first("bus_i", "Pd")
    bare = (
        [files.named(name) for name in ("mpc.bus", "mpc.gen")],
        [files.named(name) for name in ("bus", "gen")],
    )
    return bool(headed) or any(all(file and file.is_bare for file in pair) for pair in bare)
