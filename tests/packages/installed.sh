#!/usr/bin/env bash
# The .deb, the tarball and `cmake --install` each work on their own, away from the checkout.
# shellcheck source=tests/packages/common.sh
source "$(dirname "$0")/common.sh"
need shells

# try_installed PREFIX
try_installed() {
    local samples=$1/share/hodo/samples machine machines
    rm -f ./*
    "$1/bin/hodo" --version | grep -qE '^hodo [0-9]' || fail "--version"
    "$1/bin/hodo" smooth "$samples/finish3d.nc" -o smoothed.nc --html report.html --quiet
    expect_smoothed "$samples/finish3d.nc" smoothed.nc
    grep -q '<script' report.html || fail "the report is no page"
    mapfile -t machines < <(find "$samples/machines" -type f ! -name '*.md')
    ((${#machines[@]})) || fail "$1 has no machine files"
    for machine in "${machines[@]}"; do "$1/bin/hodo" simulate "$samples/pocket.nc" --machine "$machine" &>/dev/null || fail "$machine"; done
    ! grep -rlF "$root" "$1" || fail "these files name the checkout"
}

apt-get --simulate install "$deb" >/dev/null || fail "apt cannot meet the .deb's dependencies"
try_installed "$prefix"

tarball=$(package 'hodo-*-linux-*.tar.gz')
mkdir "$scratch/tar ball"
tar -xf "$tarball" -C "$scratch/tar ball" --strip-components=1
try_installed "$scratch/tar ball"
if ldd "$scratch/tar ball/bin/hodo" | grep -E 'lib(tbb|spdlog|fmt)' | grep -vF "$scratch"; then
    fail "the tarball takes these libraries from the system"
fi

cmake --install "$root/build" --prefix "$scratch/plain" >/dev/null
try_installed "$scratch/plain"

manual=$(MANWIDTH=100 man --warnings -l "$prefix/share/man/man1/hodo.1.gz" 2>warnings.txt)
[[ $manual == *--tolerance* && ! -s warnings.txt ]] || fail "the manual page: $(<warnings.txt)"

# Each shell is asked what it offers for the last word.
# shellcheck disable=SC2016 # the inner shell expands them
completed_by_bash() {
    bash -c 'source "$0"; COMP_WORDS=("$@"); COMP_CWORD=$(($# - 1)); _hodo; echo "${COMPREPLY[*]}"' \
        "$prefix/share/bash-completion/completions/hodo" "$@"
}
completed_by_fish() {
    fish --no-config -c "source '$prefix/share/fish/vendor_completions.d/hodo.fish'; complete -C '$*'" | cut -f1
}
# shellcheck disable=SC2016
completed_by_zsh() {
    printf '%s\n' "fpath+='$prefix/share/zsh/vendor-completions'; autoload compinit; compinit -uD" \
        'hodo() { print -r -- ${@[-1]} >completed.txt }' "$*"$'\t' exit |
        timeout 60 script --quiet --command 'zsh -f' /dev/null >/dev/null
    cat completed.txt
}
for shell in bash fish zsh; do
    [[ $("completed_by_$shell" hodo smo) == smooth ]] || fail "$shell does not complete a command"
    [[ $("completed_by_$shell" hodo smooth --tole) == --tolerance ]] || fail "$shell does not complete an option"
    [[ $("completed_by_$shell" hodo smooth --controller lin) == linuxcnc ]] || fail "$shell does not complete a value"
done
echo "ok: the manual page, and completion in bash, fish and zsh"

hodo controllers grbl --remember 2>/dev/null
cp "$SAMPLES/pocket.nc" part.nc
hodo smooth part.nc 2>messages.txt
grep -q "grbl (from the machine file)" messages.txt || fail "the default machine file was not used"
! grep -q $'\e' messages.txt || fail "colour went into a file"
expect_smoothed part.nc part.smooth.nc
