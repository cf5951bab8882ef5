"""The spellings kept as data."""

from collections import defaultdict

import pytest

from meritbook.app.inputs import all_schemas
from meritbook.tables.common import SETTINGS
from meritbook.tables.headers import words_of
from meritbook.tables.settings import settings_of
from meritbook.tables.spellings import LANGUAGES, column_spellings, read_language, table_spellings

# Their measure, or a question, settles which column is meant.
SHARED = {
    frozenset(keys)
    for keys in (
        ("cost_constant", "cost_quadratic"),
        ("fuel_price", "cost_linear"),
        ("cost_above_min", "variable_cost"),
        ("unit", "count"),
        ("unit", "output_mw"),
    )
}


def declared_keys():
    keys = defaultdict(set)
    for schema in all_schemas():
        keys[SETTINGS.name] |= {setting.key for setting in settings_of(schema)}
        for spec in schema.tables:
            keys[spec.name] |= {column.key for column in spec.columns}
    return keys


@pytest.mark.parametrize("language", LANGUAGES)
def test_every_entry_is_of_a_declared_table_or_column(language):
    keys = declared_keys()
    known = {**keys, "tables": set(keys), "any": set().union(*keys.values())}
    for name, section in read_language(language).items():
        for key, entry in section.items() if name != "optional" else ():
            assert (set(entry) if isinstance(entry, dict) else {key}) <= known[name], (name, key)


def test_no_spelling_means_two_columns_of_a_table_by_accident():
    for schema in all_schemas():
        for table, columns in [
            (SETTINGS.name, schema.settings),
            *((t.name, t.columns) for t in schema.tables),
        ]:
            meanings = defaultdict(set)
            for column in columns:
                for spelling in column_spellings(table, column.key):
                    meanings[tuple(sorted(words_of(spelling)))].add(column.key)
            assert not {
                words: keys for words, keys in meanings.items() if keys not in SHARED and len(keys) > 1
            }


def test_alternatives_and_optional_words_are_written_out():
    found = column_spellings("Units", "start_cost")
    assert {"Costo de arranque", "Coste arranque", "Anfahrkosten", "启动成本"} <= set(found)
    assert "Kraftwerke" in table_spellings("Units")
    assert "Last" in column_spellings("Load", "load_mw", "whole")
    assert "Last" not in column_spellings("Load", "load_mw")
