#!/bin/sh
# osslsigncode, but in place, as NSIS needs for its uninstaller. The program is the last argument.
set -eu
for program; do :; done
osslsigncode sign -out "$program.signed" "$@"
mv "$program.signed" "$program"
