#!/usr/bin/env bash
# Times this hodo against another, such as the last release, and prints the ratios. Run it on an idle machine.
#   bench/against.sh OTHER_HODO [PROGRAM...]
# The programs, such as the 16 of docs/figures.md, are timed together. RUNS is how often each time is taken (3).
# shellcheck source=scripts/common.sh
source "$(dirname "$0")/../scripts/common.sh"

other=${1:?name the other hodo} programs=("${@:2}")
export LC_ALL=C
[[ ${HODO-} ]] || build_release hodo make_sample
hodo=${HODO:-$root/build/hodo}
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

# seconds RUNS HODO OPTIONS FILE...: the least wall time of the whole command, with its summary, on two threads.
seconds() {
    local run file start options
    read -ra options <<<"$3"
    for ((run = 0; run < $1; ++run)); do
        start=$EPOCHREALTIME
        for file in "${@:4}"; do
            "$2" smooth "$file" -o "$work/out.nc" --no-machine --threads 2 "${options[@]}" 2>"$work/log" ||
                { cat "$work/log" >&2 && return 1; }
        done
        echo "$start $EPOCHREALTIME"
    done | awk 'NR == 1 || $2 - $1 < least { least = $2 - $1 } END { print least }'
}

# ratios LABEL FILE...
ratios() {
    local goal before now
    for goal in auto compact; do
        before=$(seconds "${RUNS:-3}" "$other" "-c generic --goal $goal" "${@:2}")
        now=$(seconds "${RUNS:-3}" "$hodo" "-c generic --goal $goal" "${@:2}")
        awk "BEGIN { printf \"| $1 | $goal | %.2f s | %.2f s | %.2f |\n\", $before, $now, $now / $before }"
    done
}

# extreme KIND SIZE: one stroke repeated for SIZE lines, one arc of SIZE turns, or SIZE lines that run for hours.
extreme() {
    awk -v kind="$1" -v size="$2" 'BEGIN {
        print "G21 G90 G17 G94\nM3 S10000\nG0 X0. Y0. Z0.\nG1 Z-3. F1500"
        if (kind == "arc") printf "G2 X0. Y0. Z-100. I500. J0. P%d F1000\nG1 X1.\n", size
        for (k = 0; kind == "stroke" && k < size; ++k) {
            step = k % 6 < 3 ? k % 6 : 5 - k % 6
            printf "X%.4f Y0. Z%.4f\n", 3 * step, -3 + 2 * sin(0.6 * step)
        }
        for (k = 0; kind == "cycle" && k < size; ++k) {
            far = k % 4 < 2
            printf "X%.4f Y%.4f Z%.4f\n", 1000 * far, 0.1 * int((k + 1) / 2), -10 * far
        }
        print "G0 Z20.\nM5\nM2" }' >"$work/$1.nc"
}

# extreme_row LABEL KIND SIZE OPTIONS
extreme_row() {
    local before now tenfold
    extreme "$2" "$3"
    before=$(seconds 1 "$other" "$4" "$work/$2.nc")
    now=$(seconds "${RUNS:-3}" "$hodo" "$4" "$work/$2.nc")
    extreme "$2" $((10 * $3))
    tenfold=$(seconds "${RUNS:-3}" "$hodo" "$4" "$work/$2.nc")
    awk "BEGIN { printf \"| $1 | %.2f s | %.2f s | %.3f | %.1f times |\n\", $before, $now, $now / $before, $tenfold / $now }"
}

printf '| Programs | Goal | The other | This | Ratio |\n|---|---|--:|--:|--:|\n'
((${#programs[@]} == 0)) || ratios "${#programs[@]} programs" "${programs[@]}"
"$(dirname "$hodo")/make_sample" raster 1000000 >"$work/raster.nc"
ratios "raster, a million lines" "$work/raster.nc"

printf '\n| Extreme | The other | This | Ratio | At ten times the size |\n|---|--:|--:|--:|--:|\n'
extreme_row "one stroke, for 20,000 lines" stroke 20000 "-c generic"
extreme_row "one arc of 999 turns" arc 999 "-c grblhal"
extreme_row "the report of 2,000 lines that run for 11 hours" cycle 2000 "-c generic --html $work/out.html"
