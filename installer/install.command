#!/bin/sh
# Adds a Meritbook tab to Excel on macOS, for this user alone. It asks nothing and needs no network.
# Run it again to upgrade.
set -eu
cd "$(dirname "$0")"
home="$HOME/Library/Application Support/Meritbook"
# Where the first release put the command, so that links to it keep working.
command="$home/current/venv/bin/meritbook"
link="$HOME/.local/bin/meritbook"
path_line='export PATH="$PATH:$HOME/.local/bin" # added by Meritbook'

# Undoes an unfinished set-up, whether it failed just now or was cut off by a crash.
roll_back() {
    if [ -d "$home/previous" ] && [ ! -d "$home/current" ]; then mv "$home/previous" "$home/current"; fi
    rm -rf "$home/new"
    rmdir "$home" 2> /dev/null || true
}

fail() {
    if [ "$swapped" ]; then rm -rf "$home/current"; fi
    roll_back
    echo "Meritbook could not be installed; the lines above say why. Any earlier version is as it was." >&2
    exit 1
}

if ps -A -ww -o command= | grep -F "$home/current/" | grep -qv "^grep "; then
    echo "Meritbook is running. Wait for it to finish, and try again." >&2
    exit 3
fi
swapped=
roll_back
trap fail EXIT
trap 'exit 1' HUP INT TERM

# The new version is unpacked and tried beside the old one, which is untouched until then.
mkdir -p "$home/new/venv/bin"
tar -xzf files.tar.gz -C "$home/new"
# The user has let this script run. Without this, macOS asks again for every library.
xattr -dr com.apple.quarantine "$home/new" 2> /dev/null || true
if ! "$home/new/bin/python3" -I -c "import highspy, meritbook.excel.install"; then
    echo "Check that this is the download for your Mac, which is of the kind $(uname -m)." >&2
    exit 1
fi
quoted=$(printf '%s' "$home/current/bin/python3" | sed "s/'/'\\\\''/g")
printf '#!/bin/sh\nexec '\''%s'\'' -I -m meritbook "$@"\n' "$quoted" > "$home/new/venv/bin/meritbook"
chmod +x "$home/new/venv/bin/meritbook"

rm -rf "$home/previous"
if [ -d "$home/current" ]; then mv "$home/current" "$home/previous"; fi
swapped=yes
mv "$home/new" "$home/current"
"$command" install
trap - EXIT
rm -rf "$home/previous"
cp uninstall.command "$home/"

# The tab works without the command, so a failure from here on is no reason to undo it.
add_to_path() {
    mkdir -p "$(dirname "$link")" || return
    if [ ! -e "$link" ] && [ ! -L "$link" ]; then ln -s "$command" "$link" || return; fi
    case ":$PATH:" in *":$HOME/.local/bin:"*) return ;; esac
    profile="$HOME/.zprofile"
    case "${SHELL:-}" in */bash)
        # Bash reads only the first of these that exists.
        for profile in "$HOME/.bash_profile" "$HOME/.bash_login" "$HOME/.profile"; do
            if [ -e "$profile" ]; then break; fi
        done ;;
    esac
    if grep -qsxF "$path_line" "$profile"; then return; fi
    if [ -s "$profile" ] && [ -n "$(tail -c 1 "$profile")" ]; then echo >> "$profile"; fi
    printf '%s\n' "$path_line" >> "$profile"
}
add_to_path || echo "Your PATH could not be changed. The command is $command" >&2
echo "If the tab does not work, open a new Terminal window and run: meritbook doctor"
