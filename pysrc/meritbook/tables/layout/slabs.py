from meritbook.tables.layout.source import SourceColumn as Strip  # noqa: F401
