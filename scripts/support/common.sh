# What the scripts share. Sourcing this moves to the root of the checkout.
# shellcheck shell=bash disable=SC2034

set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/../.."

checkout=$PWD
support=$checkout/scripts/support
with_vulkan=("$checkout/scripts/with-vulkan" --for-tests)
# Tools, Debian 13 and compiled dependencies, for every checkout. It is safe to delete.
cache=${XDG_CACHE_HOME:-$HOME/.cache}/vkstage
scratch=$(mktemp -d)

# Ends a process and all that it started. Each `timeout` has a process group of its own.
kill_tree() {
    local children child
    children=$(pgrep --parent "$1") || true
    kill "$1" 2>/dev/null || true
    for child in $children; do kill_tree "$child"; done
}

clean_up() {
    local job
    for job in $(jobs -pr); do kill_tree "$job"; done
    wait
    rm -rf "$scratch"
}
trap clean_up EXIT

say() { echo "${0##*/}: $*" >&2; }

fail() {
    say "$@"
    exit 1
}

# A prefix for commands: "${limit[@]}" TIME COMMAND... In a terminal, Ctrl-C must reach the command.
limit=(timeout --verbose --kill-after=10)
if [[ -t 2 ]]; then limit+=(--foreground); fi

# Announces a command and runs it. Only a hang reaches this time limit.
step() {
    echo "== [$((SECONDS / 60))m$((SECONDS % 60))s] $*" >&2
    "${limit[@]}" 30m "$@"
}

# wait_for WHAT TEST...
wait_for() {
    local deadline=$((SECONDS + 120))
    until "${@:2}"; do
        ((SECONDS < deadline)) || fail "gave up waiting for $1"
        sleep 0.1
    done
}

as_root=()
if ((EUID != 0)); then as_root=(sudo); fi

# Installs those of the given Debian packages that are missing.
install_packages() {
    local package missing=()
    command -v apt-get >/dev/null || fail "this needs Debian, for the packages $*"
    for package; do
        if [[ $(dpkg-query -Wf '${db:Status-Status}' "$package" 2>/dev/null) != installed ]]; then
            missing+=("$package")
        fi
    done
    ((${#missing[@]})) || return 0
    local apt=("${as_root[@]}" env DEBIAN_FRONTEND=noninteractive
        apt-get -qq -o Acquire::Retries=3 -o DPkg::Lock::Timeout=600)
    # After an interrupted installation, apt refuses to work until this has run.
    step "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive dpkg --configure -a </dev/null >&2 || true
    # One unreachable source fails the update, and need not fail the installation.
    step "${apt[@]}" update || true
    step "${apt[@]}" install -y --no-install-recommends "${missing[@]}" </dev/null >&2
}

# make_once FOLDER COMMAND...: has the command fill a new folder, its last argument, unless an
# earlier run has. The folder gets its name only when it is complete.
make_once() (
    local folder=$1
    mkdir -p "${folder%/*}"
    exec 9>"$folder.lock"
    flock 9
    [[ ! -d $folder ]] || return 0
    if [[ -e $folder.partial ]]; then "${as_root[@]}" rm -rf --one-file-system "$folder.partial"; fi
    "${@:2}" "$folder.partial"
    mv "$folder.partial" "$folder"
)

# Moves to a copy of the checkout, alone in a new folder, whose builds go to the cache under the
# given name. Cargo goes by file times, so only a fresh copy cannot get another checkout's build.
build_in_cache() {
    export CARGO_TARGET_DIR=$cache/build/$1 CARGO_BUILD_BUILD_DIR=$cache/build/$1
    export CARGO_INCREMENTAL=0 CARGO_PROFILE_DEV_DEBUG=false
    mkdir -p "$CARGO_TARGET_DIR"
    exec 8>"$CARGO_TARGET_DIR.lock"
    flock 8
    local copy=$CARGO_TARGET_DIR-sources/vkstage
    rm -rf "${copy%/*}"
    mkdir -p "$copy"
    git ls-files -z --cached --others --exclude-standard |
        tar --create --null --ignore-failed-read --files-from - |
        tar --extract --touch --directory "$copy"
    cd "$copy"
}

# Prints where a plain `cargo build --examples` puts them.
examples_folder() {
    local target
    target=$(cargo metadata --no-deps --format-version 1 | grep -oP '"target_directory":"\K[^"]+')
    echo "$target/debug/examples"
}

# expect_output PATTERN COMMAND...: the command must succeed, and print a line that matches.
expect_output() {
    step "${@:2}" >"$scratch/output" 2>&1 || fail "that failed: $(<"$scratch/output")"
    grep -m1 -E "$1" "$scratch/output" || fail "there is no '$1' in: $(<"$scratch/output")"
}

# Runs a program that must succeed, with no error from vkstage or from the validation layer.
run_cleanly() {
    RUST_LOG=vkstage=warn VK_LAYER_SETTINGS_PATH=$support/vk_layer_settings.txt \
        step "$@" 2>&1 | tee "$scratch/output"
    if grep -qE '\[ERROR|Validation Error' "$scratch/output"; then fail "an error was logged: $*"; fi
}
