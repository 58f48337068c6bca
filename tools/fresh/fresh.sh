#!/usr/bin/env bash
# fresh.sh [DEB]
# Does on a bare Debian 12 what the README tells a new user to do, then tries the package on a
# second one. Given a package, it uses that package's program and builds nothing.
set -euo pipefail
root=$(readlink -f "$(dirname "${BASH_SOURCE[0]}")/../..")
# shellcheck source=tools/common.sh
source "$root/tools/common.sh"
# shellcheck source=tools/fresh/bare_root.sh
source "$root/tools/fresh/bare_root.sh"
umask 022

clean_up() {
    trap '' INT TERM HUP
    jobs -p | xargs --no-run-if-empty kill -KILL 2>/dev/null || true
    wait 2>/dev/null
    # The kernel may need a moment to end the last processes of a namespace.
    rm -rf --one-file-system "$work" 2>/dev/null || { sleep 2 && rm -rf --one-file-system "$work"; }
}

# stage TITLE FOLDER COMMAND...
stage() {
    local began=$SECONDS
    say "Fresh: $1"
    inside "${@:2}" || fail "fresh failed at: $1"
    say "Fresh: $1 took $((SECONDS - began)) s"
}

unshare --mount --pid --fork true || fail "fresh needs mount and process namespaces"
# Without the option, git would rewrite the user's index as root.
changes=$(git --no-optional-locks -C "$root" status --porcelain) ||
    fail "fresh needs a git checkout to clone"
[[ -z $changes ]] || say "Fresh tries the last commit, without your uncommitted changes"
apt-get -qq update || say "apt-get update failed; trying the lists at hand"

work=$(mktemp -d "${TMPDIR:-/var/tmp}/latticegate-fresh.XXXXXX")
trap clean_up EXIT
trap 'exit 130' INT TERM HUP
first=$work/first second=$work/second

say "Making two bare Debian 12 systems in $work"
make_bare_root "$first"
inside "$first" bash tools/fresh/services.sh watch
cp -a "$first" "$second"

program=()
if (($#)); then
    cp "$1" "$first/tmp/latticegate.deb"
    stage "install the given package" "$first" bash tools/fresh/try_package.sh install
    program=(LATTICEGATE=/usr/bin/latticegate)
fi
stage "./run demo" "$first" "${program[@]}" bash tools/fresh/try_demo.sh
stage "./run test" "$first" "${program[@]}" ./run test
stage "no server is started or enabled" "$first" bash tools/fresh/services.sh check
if ((!$#)); then
    stage "./run package" "$first" ./run package
    cp "$first"/src/build/latticegate_*.deb "$first/tmp/latticegate.deb"
fi
stage "the package, where it was made" "$first" bash tools/fresh/try_package.sh

cp "$first/tmp/latticegate.deb" "$second/tmp/"
stage "the package, with its Depends alone" "$second" bash tools/fresh/try_package.sh
stage "an interrupted install, beside the user's own server" "$second" \
    bash tools/fresh/services.sh interrupt
say "All is well on a bare Debian 12, after $SECONDS s"
