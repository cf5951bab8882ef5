"""What the add-in starts: `pythonw -I -m meritbook.excel ACTION`. It has no terminal."""

import argparse
import logging
import sys
from collections.abc import Sequence

from meritbook import __version__
from meritbook.errors import MeritbookError
from meritbook.excel import desktop
from meritbook.excel.places import log_file, work_file

log = logging.getLogger("meritbook.excel")

MAX_LOG_BYTES = 2**20


def main(arguments: Sequence[str]) -> int:
    """Carry out one click, show any failure in a message box, and return the exit code."""
    work_file("started").touch()  # The macro waits for this, and reports a Python that never gets here.
    _start_log()
    try:
        call = _parser().parse_args(arguments)
        log.info("Meritbook %s: %s", __version__, vars(call))
        from meritbook.excel.buttons import press

        press(call.action, call.book, call.window, call.detail)
    except MeritbookError as error:
        desktop.tell(str(error))
        return 1
    except Exception as error:
        log.exception("Failed")
        desktop.tell(
            f"Meritbook failed. {type(error).__name__}: {error}\n\n"
            f"Meritbook doctor may know why. The details are in {log_file()}"
        )
        return 1
    finally:
        log.info("Finished")
    return 0


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser("meritbook.excel", exit_on_error=False)
    parser.add_argument("action")
    parser.add_argument("--book", type=_from_hex, default="")
    parser.add_argument("--detail", type=_from_hex, default="")
    parser.add_argument("--window", type=int, default=0)
    return parser


def _from_hex(digits: str) -> str:
    """The macro sends text as UTF-16 in hexadecimal, which no shell or code page can alter."""
    return bytes.fromhex(digits).decode("utf-16-be")


def _start_log() -> None:
    path = log_file()
    # Not rotated by renaming: on Windows that fails while another click has the file open.
    if path.exists() and path.stat().st_size > MAX_LOG_BYTES:
        path.write_bytes(path.read_bytes()[-MAX_LOG_BYTES // 4 :])
    stream = path.open("a", encoding="utf-8", errors="backslashreplace", buffering=1)
    sys.stdout = sys.stderr = stream
    logging.basicConfig(stream=stream, format="%(asctime)s [%(process)d] %(message)s")
    log.setLevel(logging.INFO)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
