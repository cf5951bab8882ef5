"""Writes each example as a workbook here, from its CSV files in pysrc/meritbook/app/examples."""

from pathlib import Path

from meritbook.app.templates import example_names, new_workbook
from meritbook.problems import QUESTIONS

if __name__ == "__main__":
    for problem in QUESTIONS:
        for example in example_names(problem):
            Path(__file__).with_name(f"{problem}-{example}.xlsx").write_bytes(new_workbook(problem, example))
