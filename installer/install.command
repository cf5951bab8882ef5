#!/bin/sh
# Adds a Meritbook tab to Excel on macOS, for this user alone. Run it again to upgrade.
set -eu
cd "$(dirname "$0")/files"
home="$HOME/Library/Application Support/Meritbook"
link="$HOME/.local/bin/meritbook"
uv="./uv-$(uname -m)"

put_back() {
    rm -rf "$home/current"
    if [ -d "$home/previous" ]; then mv "$home/previous" "$home/current"; else rmdir "$home"; fi
    echo "Meritbook could not be installed; the lines above say why. Any earlier version is as it was." >&2
    echo "Check that GitHub and PyPI can be reached." >&2
}

# The working version is set aside, to be put back if the new one cannot be installed.
mkdir -p "$home"
if [ -d "$home/current" ]; then
    rm -rf "$home/previous"
    mv "$home/current" "$home/previous"
fi
trap put_back EXIT
trap 'exit 1' HUP INT TERM

export UV_PYTHON_INSTALL_DIR="$home/current/python" UV_PYTHON_INSTALL_BIN=0 UV_NO_CACHE=1 UV_SYSTEM_CERTS=1
python="$home/current/venv/bin/python"
"$uv" venv --no-project --managed-python --python "$(cat python-version)" "$home/current/venv"
"$uv" pip install --python "$python" --compile-bytecode --only-binary :all: \
    --constraints requirements.lock ./meritbook-*.whl
"$python" -I -m meritbook install

trap - EXIT
rm -rf "$home/previous"
cp ../uninstall.command "$home/"
mkdir -p "$(dirname "$link")"
if [ ! -e "$link" ] && [ ! -L "$link" ]; then ln -s "$home/current/venv/bin/meritbook" "$link"; fi
echo "If the tab does not work, run: $link doctor"
