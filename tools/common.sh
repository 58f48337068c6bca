# shellcheck shell=bash
# What every script shares. The caller sets `root` to the checkout.
: "${root:?}"

# Debian's own interpreter, which sees the packaged modules whatever else is on PATH.
# shellcheck disable=SC2034  # Used by the callers.
python=(env "PYTHONPATH=$root" PYTHONDONTWRITEBYTECODE=1 /usr/bin/python3 -P)

say() {
    echo "==> $*" >&2
}

fail() {
    echo "run: $*" >&2
    exit 1
}

# For the scripts that change the system in which they run.
in_fresh_system() {
    [[ -e /etc/latticegate-fresh ]] || fail "$0 is only for the systems that ./run fresh makes"
}
