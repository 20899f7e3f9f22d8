# Sourced from the workspace's root. Each need_ function installs a missing tool, or prints
# the line that would and stops.

workspace=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
target=${CARGO_TARGET_DIR:-target}
python=$target/venv/bin/python

# run_evstat ARGUMENT...: the binary that EVSTAT names, or else one built from this checkout.
run_evstat() {
    if [[ -n ${EVSTAT:-} ]]; then
        "$EVSTAT" "$@"
    else
        cargo run --locked --quiet --manifest-path "$workspace/Cargo.toml" -- "$@"
    fi
}

ask_to_run() {
    printf 'A tool is missing. Run this, then try again:\n  %s\n' "$*" >&2
    exit 1
}

# need_packages PACKAGE...: Debian packages. Only root installs them unasked.
need_packages() {
    if [[ $EUID == 0 ]] && command -v apt-get >/dev/null; then
        apt-get update -qq && apt-get install -y -qq --no-install-recommends "$@" && return
    fi
    ask_to_run sudo apt-get install "$@"
}

# need_command COMMAND PACKAGE...
need_command() {
    command -v "$1" >/dev/null || need_packages "${@:2}"
}

# need_rust_component SUBCOMMAND COMPONENT
need_rust_component() {
    cargo "$1" --version &>/dev/null || rustup component add "$2" ||
        ask_to_run rustup component add "$2"
}

need_rust_target() {
    [[ -d $(rustc --print target-libdir --target "$1") ]] || rustup target add "$1" ||
        ask_to_run rustup target add "$1"
}

# A virtual screen, a software renderer, and the tools that look at it and click on it.
need_display() {
    local libraries=(libgl1 libegl1 libgl1-mesa-dri libglx-mesa0 libxkbcommon-x11-0 libxcursor1
        libxi6 libxrandr2)
    need_command xvfb-run xvfb
    need_command xauth xauth
    need_command xdotool xdotool
    need_command import imagemagick
    if command -v dpkg >/dev/null && ! dpkg -s "${libraries[@]}" &>/dev/null; then
        need_packages "${libraries[@]}"
    fi
}

# A virtual environment with the linters and the peers, renewed when their list changes.
need_python() {
    local installed=$target/venv/requirements.txt
    cmp -s tests/requirements.txt "$installed" && [[ -x $python ]] && return
    need_command python3 python3
    python3 -c 'import ensurepip' 2>/dev/null || need_packages python3-venv
    python3 -m venv "$target/venv"
    "$python" -m pip install --quiet --disable-pip-version-check -r tests/requirements.txt
    cp tests/requirements.txt "$installed"
}

# install_package PROFILE: builds the Python package's wheel, and installs it beside the peers.
install_package() {
    rm -rf "$target/wheels"
    "$python" -m maturin build --quiet --locked --profile "$1" --interpreter "$python" \
        --manifest-path host-gui/python/Cargo.toml --out "$target/wheels"
    "$python" -m pip install --quiet --disable-pip-version-check --force-reinstall --no-deps \
        "$target"/wheels/*.whl
}
