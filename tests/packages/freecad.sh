#!/usr/bin/env bash
# Has a real FreeCAD, without its window, make a job and export it through the installed post-processor.
# FREECAD may name another freecadcmd than Debian's.
# shellcheck source=tests/packages/common.sh
source "$(dirname "$0")/common.sh"
[[ ${FREECAD-} ]] || need freecad

mkdir macros
cp "$prefix/share/hodo/freecad/hodo_post.py" macros
HOME=$scratch "${FREECAD:-freecadcmd}" "$root/tests/packages/freecad_job.py" &>log.txt </dev/null || true
grep '^ok: ' log.txt || true
grep -q '^ok: all' log.txt || fail "$(tail -n 30 log.txt)"
grep -q 'hodo wrote no program: .*not above zero' log.txt || fail "FreeCAD did not show the reason"
expect_smoothed usual.nc smoothed.nc --controller grbl --tolerance 0.02
