"""`meritbook install`, `uninstall` and `doctor`."""

from collections.abc import Sequence

from meritbook.cli import Parser
from meritbook.excel.doctor import examine, report
from meritbook.excel.install import install, uninstall


def main(command: str, arguments: Sequence[str]) -> int:
    """Returns the exit code."""
    Parser(command).parse_args(arguments)
    if command == "install":
        print(f"Wrote {install()}\nRestart Excel, and look for the Meritbook tab.")
    elif command == "uninstall":
        uninstall()
        print("The Meritbook tab is gone once Excel restarts. No workbook was touched.")
    else:
        findings = examine()
        print(report(findings))
        return int(any(findings.values()))
    return 0
