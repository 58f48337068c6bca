#!/usr/bin/env bash
# fuzz.sh FOLDER SECONDS TARGET...: runs the targets of FOLDER's fuzzer side by side.
set -euo pipefail
root=$(readlink -f "$(dirname "${BASH_SOURCE[0]}")/..")
# shellcheck source=tools/common.sh
source "$root/tools/common.sh"
folder=$1 seconds=$2 targets=("${@:3}")

# New inputs go to the corpus, which the next run starts from, and never among the seeds.
start() {
    mkdir -p "$folder/corpus/$1" "$folder/findings/$1"
    FUZZ_TARGET=$1 UBSAN_OPTIONS=print_stacktrace=1 "$folder/tests/fuzz/fuzzer" \
        -max_total_time="$seconds" -max_len=4096 -timeout=60 -print_final_stats=1 -print_funcs=0 \
        -artifact_prefix="$folder/findings/$1/" "$folder/corpus/$1" "$root/tests/fuzz/inputs/$1" \
        >"$folder/$1.log" 2>&1 &
}

say "Fuzzing ${targets[*]} for $seconds seconds"
declare -A process
trap 'kill "${process[@]}" 2>/dev/null; exit 130' INT TERM HUP
for target in "${targets[@]}"; do
    start "$target"
    process[$target]=$!
done

status=0
for target in "${targets[@]}"; do
    outcome="no finding"
    wait "${process[$target]}" || { outcome="FAILED: see $folder/$target.log" status=1; }
    unset "process[$target]"
    runs=$(awk '/^stat::number_of_executed_units/ { print $2 }' "$folder/$target.log")
    printf '%-8s %10s executions, %s\n' "$target" "${runs:-0}" "$outcome"
done
exit "$status"
