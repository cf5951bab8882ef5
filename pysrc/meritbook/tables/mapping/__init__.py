"""The Mapping: its rows, the language of its Sources, and the interpreter that reads tables by it."""
