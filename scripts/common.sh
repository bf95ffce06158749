# shellcheck shell=bash
# What the scripts share. Source it; it leaves the working folder alone.
set -euo pipefail

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
cores=$(getconf _NPROCESSORS_ONLN)
# shellcheck disable=SC2034  # The scripts use it.
# Debian's packages serve only Debian's own Python, which need not be the first on the PATH.
python=${PYTHON:-$([[ -x /usr/bin/python3 ]] && echo /usr/bin/python3 || echo python3)}

is_installed() {
    local package=$1 sign=$2 folder
    if [[ -n $sign ]]; then
        command -v "$sign" >/dev/null && return
        for folder in /usr /usr/local /opt/homebrew; do
            [[ -e $folder/include/$sign ]] && return
        done
    fi
    [[ $(dpkg-query --show --showformat='${db:Status-Status}' "$package" 2>/dev/null) == installed ]]
}

# need PURPOSE...: installs what packages.txt lists for these, or names it where there is no apt.
need() {
    local purpose package sign missing=() apt=(env DEBIAN_FRONTEND=noninteractive apt-get --quiet --yes)
    while read -r purpose package sign; do
        if [[ -n $purpose && " $* " == *" $purpose "* ]] && ! is_installed "$package" "$sign"; then
            missing+=("$package")
        fi
    done <"$root/scripts/packages.txt"
    ((${#missing[@]})) || return 0

    ((EUID == 0)) || apt=(sudo "${apt[@]}")
    if command -v apt-get >/dev/null && command -v "${apt[0]}" >/dev/null; then
        echo "Installing ${missing[*]}"
        "${apt[@]}" update
        "${apt[@]}" install --no-install-recommends "${missing[@]}"
    else
        echo "These seem to be missing (Debian's names); install them if the next step fails: ${missing[*]}"
    fi
} </dev/null >&2

# Installs the pinned tools that check the pages' TypeScript.
need_node_tools() {
    need build
    [[ $root/node_modules/.package-lock.json -nt $root/package-lock.json ]] || (cd "$root" && npm ci --loglevel=error)
} </dev/null >&2

# Debian has no ruff, so it comes from conda-forge unless it is there already.
need_ruff() {
    PATH=$PATH:$root/build-tools/bin
    command -v ruff >/dev/null && return
    command -v micromamba >/dev/null || { echo "Install ruff, or micromamba to fetch it" && return 1; }
    micromamba create --quiet --yes --prefix "$root/build-tools" --channel conda-forge 'ruff=0.16'
} </dev/null >&2

# test_page NAME [ARGUMENT...]: runs tests/pages/NAME.test.ts, which drives Chromium and build/hodo.
test_page() {
    need pages
    need_node_tools
    (cd "$root" && npm run --silent build:tests && node --test-reporter=spec "build/pages/$1.test.js" "${@:2}")
}

# configure FOLDER [CMAKE OPTION...]: speaks only if it fails. A folder keeps the generator that it has.
configure() {
    local folder=$root/$1 log
    shift
    if [[ ! -e $folder/CMakeCache.txt ]] && command -v ninja >/dev/null; then set -- -G Ninja "$@"; fi
    log=$(cmake -S "$root" -B "$folder" "$@" 2>&1) || {
        echo "$log" >&2
        return 1
    }
}

# build FOLDER [TARGET...]
build() {
    cmake --build "$root/$1" --parallel "${CMAKE_BUILD_PARALLEL_LEVEL:-$cores}" ${2:+--target "${@:2}"} </dev/null >&2
}

# Each target as one translation unit, so that Eigen and the like are parsed once and not for every file.
configure_unity() {
    configure "$@" -DCMAKE_UNITY_BUILD=ON -DCMAKE_UNITY_BUILD_BATCH_SIZE=0
}

# configure_sanitized FOLDER SANITIZERS [CMAKE OPTION...]: with assertions on, and the first finding fatal.
configure_sanitized() {
    configure_unity "$1" "${@:3}" -DCMAKE_BUILD_TYPE=Sanitize \
        -DCMAKE_CXX_FLAGS="-O1 -g1 -D_GLIBCXX_ASSERTIONS -fsanitize=$2 -fno-sanitize-recover=all"
}

# build_web TARGET...: with Emscripten, in build-web/.
build_web() {
    need build web
    # Debian's Emscripten loads Debian's Node.js modules, which a Node.js from elsewhere does not look for.
    export NODE_PATH=/usr/share/nodejs${NODE_PATH:+:$NODE_PATH}
    configure_unity build-web --toolchain "$(em-config EMSCRIPTEN_ROOT)/cmake/Modules/Platform/Emscripten.cmake" \
        -DCMAKE_BUILD_TYPE=Release -DHODO_BUILD_CLI=OFF
    build build-web "$@"
}

# build_release [TARGET...]
build_release() {
    need build
    # CI builds everything afresh, which goes fastest with each target as one file.
    if [[ ${CI-} ]]; then
        configure_unity build -DCMAKE_BUILD_TYPE=Release -DHODO_WERROR=ON
    else
        configure build -DCMAKE_BUILD_TYPE=Release
    fi
    build build "$@"
}
