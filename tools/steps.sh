# shellcheck shell=bash
# Runs named steps one after another or side by side, and times them. The first that is seen to
# fail ends the script and the other steps.
: "${root:?}"

step_logs=$(mktemp -d)
declare -A step_groups=()

end_steps() {
    local group
    for group in "${step_groups[@]}"; do kill -- "-$group" 2>/dev/null || true; done
    wait
    rm -rf "$step_logs"
}
trap end_steps EXIT
trap 'exit 130' INT TERM HUP

# launch NAME NICENESS LOG COMMAND...
launch() {
    say "$1 starts at $SECONDS s"
    set -m # A process group for each step, by which all of it can be ended.
    (
        set +m
        renice --priority "$2" --pid "$BASHPID" &>/dev/null || true
        if [[ -n $3 ]]; then exec &>"$3"; fi
        "${@:4}"
        echo "$SECONDS" >"$step_logs/$1.end"
    ) </dev/null &
    step_groups[$1]=$!
    set +m
}

# start NAME NICENESS COMMAND...: its output is kept for `finish`.
start() {
    launch "$1" "$2" "$step_logs/$1" "${@:3}"
}

# finish NAME
finish() {
    local status=0
    wait "${step_groups[$1]}" || status=$?
    unset "step_groups[$1]"
    if [[ -e $step_logs/$1 ]]; then cat "$step_logs/$1"; fi
    ((status == 0)) || fail "the step $1 failed"
    say "$1 ended at $(<"$step_logs/$1.end") s"
}

# step NAME COMMAND...: runs it to its end, showing its output as it comes.
step() {
    launch "$1" 0 "" "${@:2}"
    finish "$1"
}

last_line_of() {
    tail -n 1 "$step_logs/$1"
}
