#!/bin/sh
# Removes Meritbook from macOS, even if its Python is broken. No workbook is touched.
set -eu
home="$HOME/Library/Application Support/Meritbook"
office="$HOME/Library/Group Containers/UBF8T346G9.Office"
link="$HOME/.local/bin/meritbook"
path_line='export PATH="$PATH:$HOME/.local/bin" # added by Meritbook'

rm -f "$office/User Content.localized/Startup.localized/Excel/meritbook.xlam"
rm -f "$HOME/Library/Application Scripts/com.microsoft.Excel/meritbook.applescript"
if [ "$(readlink "$link" || true)" = "$home/current/venv/bin/meritbook" ]; then rm "$link"; fi
for profile in "$HOME/.zprofile" "$HOME/.bash_profile" "$HOME/.bash_login" "$HOME/.profile"; do
    if grep -qsxF "$path_line" "$profile"; then
        # Written back into the same file, which may be a link.
        rest=$(grep -vxF "$path_line" "$profile" || true; echo .)
        printf '%s' "${rest%.}" > "$profile" || true
    fi
done
rm -rf "$office/Meritbook" "$HOME/Library/Caches/meritbook" "$home"
echo "Meritbook is removed. Its tab is gone once Excel restarts."
