"""The Mapping: its rows, the language of its Sources, and the interpreter that reads tables by it."""

from meritbook.tables.common import NOT_READ  # noqa: F401
