#!/bin/sh
# Removes Meritbook from macOS, even if its Python is broken. No workbook is touched.
set -eu
home="$HOME/Library/Application Support/Meritbook"
office="$HOME/Library/Group Containers/UBF8T346G9.Office"
link="$HOME/.local/bin/meritbook"

rm -f "$office/User Content.localized/Startup.localized/Excel/meritbook.xlam"
rm -f "$HOME/Library/Application Scripts/com.microsoft.Excel/meritbook.applescript"
if [ "$(readlink "$link" || true)" = "$home/current/venv/bin/meritbook" ]; then rm "$link"; fi
rm -rf "$office/Meritbook" "$home"
echo "Meritbook is removed. Its tab is gone once Excel restarts."
