#!/usr/bin/env bash
# Runs `./run demo` until it is ready, repeats its first search, and stops it.
set -euo pipefail
root=$(readlink -f "$(dirname "${BASH_SOURCE[0]}")/../..")
# shellcheck source=tools/common.sh
source "$root/tools/common.sh"

exec {output}< <(exec "$root/run" demo)
demo=$!
url=
while IFS= read -r -u "$output" line; do
    echo "$line"
    if [[ $line =~ "search page at "(http://[0-9.:]+) ]]; then url=${BASH_REMATCH[1]}; fi
    [[ $line != *Ctrl-C* ]] || break
done
[[ -n $url ]] || fail "the demo ended before it was ready"

"${python[@]}" -m tools.fresh.first_search "$url"
kill "$demo"
cat <&"$output"
wait "$demo" || fail "the demo did not stop cleanly"
