#!/usr/bin/env bash
# Prints the tables of docs/figures.md from hodo's own commands. Run it on an idle machine.
#   bench/figures.sh [FOLDER [ARCWELDER]]
# FOLDER holds real programs, such as those that the page lists. ARCWELDER is that peer's command-line program.
# shellcheck source=scripts/common.sh
source "$(dirname "$0")/../scripts/common.sh"

folder=${1-} arcwelder=${2-}
export LC_ALL=C
need bench
[[ ${HODO-} ]] || build_release hodo make_sample
hodo=${HODO:-$root/build/hodo}
make_sample=$(dirname "$hodo")/make_sample
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

heading() { printf '\n## %s\n\n' "$*"; }

# changes LABEL OPTIONS FILE...: a row with the geometric mean of each figure's change, in percent.
changes() {
    local file options
    read -ra options <<<"$2"
    for file in "${@:3}"; do
        "$hodo" smooth "$file" -o "$work/out.nc" --no-machine --quiet --json - "${options[@]}" 2>/dev/null
    done | jq --slurp --raw-output --arg name "$1" '
        def change($key): map(select(.input[$key] > 0 and .output[$key] > 0) | .output[$key] / .input[$key] | log)
            | if length == 0 then "" else add / length | exp * 100 - 100 | round | "\(if . > 0 then "+" else "" end)\(. + 0)%" end;
        [$name, change("roughness_um", "turning_deg", "vibration_rms_um", "seconds", "cuts", "bytes")]
        | "| \(join(" | ")) |"'
}

# changes_table FILE...
changes_table() {
    local options
    echo "| Options | Roughness | Turning | Vibration | Time | Blocks | Bytes |"
    echo "|---|--:|--:|--:|--:|--:|--:|"
    for options in "generic" "generic --goal compact" "generic --emit lines" "linuxcnc" "grbl" "grbl --goal smooth" \
        "grbl --goal smooth --max-slowdown 5"; do
        changes "\`-c $options\`" "-c $options" "$@"
    done
}

# smooth_command GOAL THREADS FILE...: as one string, which is how hyperfine takes it.
smooth_command() {
    local file
    for file in "${@:3}"; do
        printf '%q ' "$hodo" smooth "$file" -o "$work/out.nc" -c generic --goal "$1" --threads "$2" --quiet
        printf '; '
    done
}

# median_s RUNS COMMAND
median_s() {
    hyperfine --style none --runs "$1" --export-json "$work/time.json" "$2" 2>/dev/null
    jq '.results[0].median' "$work/time.json"
}

# goal_times LABEL FILE...
goal_times() {
    local goal
    for goal in compact finish smooth; do median_s 3 "$(smooth_command $goal 2 "${@:2}")"; done | xargs |
        awk -v label="$1" '{ printf "| %s | %.2f s | %.1f times | %.1f times |\n", label, $1, $2 / $1, $3 / $1 }'
}

# awkward KIND LINES: programs on which a careless search would take quadratic time.
awkward() {
    awk -v kind="$1" -v lines="$2" 'BEGIN {
        print "G21 G90 G17\nG0 X10 Y0 Z0\nG1 F1000"
        for (k = 1; k <= lines; ++k)
            if (kind == "line") printf "G1 X%.3f Y%.3f\n", 10 + k * 0.01, k * 0.003
            else if (kind == "helix") printf "G1 X%.3f Y%.3f Z%.3f\n", 10 * cos(k / 50), 10 * sin(k / 50), -k / 5000
            else if (kind == "arcs") printf "G3 X%.4f Y%.4f Z%.3f R10\n", 10 * cos(k), 10 * sin(k), -k / 100
            else print "G1 X10 Y1"
        print "M2" }'
}

programs=()
[[ -z $folder ]] || mapfile -t programs < <(find -L "$folder" -type f | sort)

heading samples/mould.nc
changes_table "$root/samples/mould.nc"
if ((${#programs[@]})); then
    heading "${#programs[@]} real programs"
    changes_table "${programs[@]}"
fi

for shape in spiral raster; do "$make_sample" $shape 1000000 >"$work/$shape.nc"; done

heading "Speed, on two threads"
printf '| Programs | compact | finish | smooth |\n|---|--:|--:|--:|\n'
((${#programs[@]} == 0)) || goal_times "the real programs together" "${programs[@]}"
for shape in spiral raster; do goal_times "$shape, a million lines" "$work/$shape.nc"; done

if [[ -n $arcwelder ]]; then
    heading "Against ArcWelder, on the spiral"
    peer_s=$(median_s 1 "$(printf '%q ' "$arcwelder" -y -r=0.02 -x=4 "$work/spiral.nc" "$work/peer.nc")")
    echo "ArcWelder $peer_s s, hodo $(median_s 3 "$(smooth_command compact 2 "$work/spiral.nc")") s"
fi

heading "Ten times the lines, with the default goal"
printf '| One unbroken run | Lines | Seconds | With ten times the lines | Peak memory then |\n|---|--:|--:|--:|--:|\n'
for kind in spiral raster line helix repeats arcs; do
    lines=1000000
    [[ $kind == spiral || $kind == raster ]] || lines=100000
    printf '%s %s ' $kind $lines
    for count in $lines $((10 * lines)); do
        if ((lines == 1000000)); then "$make_sample" $kind "$count"; else awkward $kind "$count"; fi >"$work/long.nc"
        command time --format '%e %M' --output "$work/used" bash -c "$(smooth_command auto 2 "$work/long.nc")" 2>/dev/null
        printf '%s ' "$(<"$work/used")"
    done
    echo
done | awk '{ printf "| %s | %d | %.2f | %.2f | %.0f MB |\n", $1, $2, $3, $5, $6 / 1024 }'
