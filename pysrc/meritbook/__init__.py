"""Power-generation planning inside Excel. The names in `__all__` are the public API."""

from meritbook.api import Result, adequacy, expand, maintain, mix, schedule, size, why
from meritbook.errors import Infeasible, InputError, MeritbookError, NoPlan

__version__ = "0.2.0"
__all__ = [
    "Infeasible",
    "InputError",
    "MeritbookError",
    "NoPlan",
    "Result",
    "adequacy",
    "expand",
    "maintain",
    "mix",
    "schedule",
    "size",
    "why",
]
