"""`python -m meritbook`, the same as the command."""

from meritbook.cli import run

if __name__ == "__main__":
    run()
