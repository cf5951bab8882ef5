"""Authenticode signatures for the Windows set-up, made with osslsigncode."""

import subprocess
from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True)
class Certificate:
    """A code-signing certificate and its key, in a PKCS #12 file."""

    file: Path
    password_file: Path | None = None
    timestamp_url: str | None = None

    def command(self) -> list[str]:
        """Signs, in place, the program whose path is added to it."""
        options = ["-pkcs12", str(self.file.resolve()), "-h", "sha256", "-n", "Meritbook"]
        if self.password_file:
            options += ["-readpass", str(self.password_file.resolve())]
        if self.timestamp_url:
            options += ["-ts", self.timestamp_url]
        return ["sh", str(Path(__file__).with_name("sign.sh")), *options, "-in"]

    def sign(self, program: Path) -> None:
        """Add the signature, or stop the build."""
        done = subprocess.run([*self.command(), program], capture_output=True, text=True, check=False)
        if done.returncode:
            raise SystemExit(f"{program.name} could not be signed.\n{done.stdout}{done.stderr}")

    def sign_all(self, folder: Path) -> None:
        """Sign each program and library that its maker has not, since App Control checks them all."""
        for path in sorted(folder.rglob("*")):
            if path.suffix.lower() in (".exe", ".dll", ".pyd") and not is_signed(path):
                self.sign(path)


def is_signed(program: Path) -> bool:
    """Whether a Windows program or library has a signature, valid or not."""
    with program.open("rb") as file:
        header = file.read(4096)
    optional = int.from_bytes(header[0x3C:0x40], "little") + 24
    is_64_bit = header[optional : optional + 2] == b"\x0b\x02"
    certificate_table = optional + (144 if is_64_bit else 128)
    return any(header[certificate_table : certificate_table + 8])
