"""The tables that steer a run and are always in our own layout: Mapping and Scenarios."""

from collections.abc import Iterator, Sequence

from meritbook.errors import Cell
from meritbook.tables.checked import Inputs, Row, Table
from meritbook.tables.common import MAPPING
from meritbook.tables.declare import TableSpec
from meritbook.tables.layout.blocks import Block
from meritbook.tables.layout.catalogue import Catalogue
from meritbook.tables.layout.merged import spread
from meritbook.tables.layout.source import extra_cells, table_of
from meritbook.tables.layout.vocabulary import glossary_of
from meritbook.tables.mapping.columns import Binding, ColumnReader
from meritbook.tables.mapping.joining import check_required
from meritbook.tables.questions import MappingRow
from meritbook.tables.values import is_blank


def read_control_table(spec: TableSpec, block: Block, catalogue: Catalogue, inputs: Inputs) -> Table:
    """Its columns are found by header, and blank rows are skipped."""
    found = table_of(block, catalogue.vocabulary)
    known = {}
    for source in reversed(found.columns):
        for meaning in glossary_of(spec).meanings(source.header)[:1]:
            known[meaning.column.key] = Binding(source, meaning)
    rows = [at for at in range(len(found)) if any(not is_blank(b.source.values[at]) for b in known.values())]
    table, reader = Table(spec, len(rows), header_cell=block.corner), ColumnReader(inputs, catalogue)
    for binding in (known[column.key] for column in spec.columns if column.key in known):
        binding.source = spread(binding.source.take(rows))[0]
        table.fields[binding.column.key] = reader.read(table, binding, (), lambda at: Row(table, at).label)
    check_required(table, (), (), inputs)
    last = found.columns[-1]
    if (last.holds_figures or spec is MAPPING) and (fault := extra_cells(found, last)):
        inputs.faults.append(fault)
    return table


def mapping_rows(
    blocks: Sequence[Block], catalogue: Catalogue, inputs: Inputs
) -> Iterator[tuple[MappingRow, Cell | None]]:
    """The rows of every Mapping table in turn, each with the cell of its Source."""
    before = len(inputs.readings)
    for block in (block for block in blocks if block.control is MAPPING):
        for row in read_control_table(MAPPING, block, catalogue, inputs):
            if row.has("source") and not row.faulty:
                yield MappingRow(row["table"], row["column"] or "", row["source"]), row.cell("source")
    del inputs.readings[before:]
