# shellcheck shell=bash
# Sourcing this enters an empty folder outside the checkout, with the .deb's hodo on the PATH and no user settings.
# shellcheck source=scripts/common.sh
source "$(dirname "${BASH_SOURCE[0]}")/../../scripts/common.sh"

fail() {
    echo "FAILED: $*" >&2
    exit 1
}

# package PATTERN: the newest package of that name.
package() {
    local file newest=
    for file in "$root"/{build/packages,dist}/$1; do
        [[ -f $file && (-z $newest || $file -nt $newest) ]] && newest=$file
    done
    [[ -n $newest ]] || fail "there is no $1 in build/packages or dist; run scripts/package first"
    echo "$newest"
}

cuts_in() {
    grep -cE '^(N[0-9]+ *)?(G1[789] *)?(G0?[123]([^0-9]|$)|[XYZ])' "$1"
}

# expect_smoothed ORIGINAL CHANGED [OPTION OF hodo verify...]
expect_smoothed() {
    hodo verify "$@" &>verdict.txt || fail "$(<verdict.txt)"
    (($(cuts_in "$2") < $(cuts_in "$1"))) || fail "$2 has no fewer blocks than $1"
    echo "ok: $2 has $(cuts_in "$2") blocks for $(cuts_in "$1"), and passes verify"
}

# expect_commands_bytes FILE: it must be the sample mould as the installed command smooths it for Grbl.
expect_commands_bytes() {
    "$prefix/bin/hodo" smooth "$SAMPLES/mould.nc" --controller grbl --quiet -o - | cmp - "$1" || fail "$1 is not the command's output"
    echo "ok: $1 has the command's own bytes"
}

# try_python_package WHAT [OPTION OF venv...]: installs it in a new environment, and uses the module and the command.
try_python_package() {
    "$python" -m venv "${@:2}" venv
    venv/bin/pip install --quiet --no-index --no-build-isolation "$1"
    venv/bin/python - <<'PYTHON'
import os, pathlib, hodo
assert pathlib.Path(hodo.__file__).is_relative_to(pathlib.Path.cwd())
assert pathlib.Path(hodo.__file__).with_suffix(".pyi").exists()
text = pathlib.Path(os.environ["SAMPLES"], "mould.nc").read_text()
pathlib.Path("from-module.nc").write_text(hodo.smooth(text, tolerance=0.01, controller="grbl").text)
PYTHON
    expect_commands_bytes from-module.nc
    venv/bin/hodo smooth "$SAMPLES/mould.nc" -c grbl -q -o from-command.nc --html report.html
    expect_commands_bytes from-command.nc
}

set -E
trap 'echo "FAILED: ${BASH_SOURCE[0]##*/}:$LINENO: $BASH_COMMAND" >&2' ERR
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
deb=$(package 'hodo_*.deb')
dpkg-deb --extract "$deb" "$scratch/deb"
prefix=$scratch/deb/usr
export PATH=$prefix/bin:$PATH XDG_CONFIG_HOME=$scratch/settings SAMPLES=$prefix/share/hodo/samples
mkdir "$scratch/work"
cd "$scratch/work" || exit
