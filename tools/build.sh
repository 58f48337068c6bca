# shellcheck shell=bash
# Configures and builds. Every command uses build/ with the same flags, so nothing compiles twice.
: "${root:?}"

# One job for each core, but no more than memory allows: the largest file needs about 2 GB.
build_jobs() {
    awk -v cores="$(nproc)" '/^MemTotal:/ {
        fit = int($2 / 2000000)
        print (fit < 1 ? 1 : fit < cores ? fit : cores)
    }' /proc/meminfo
}

# Runs a command so that a signal to this script alone ends the command too.
interruptible() {
    "$@" &
    local child=$! status=0
    trap 'kill "$child" 2>/dev/null; wait "$child"; exit 130' INT TERM HUP
    wait "$child" || status=$?
    trap - INT TERM HUP
    return "$status"
}

# build_in FOLDER TARGET CMAKE_OPTION...
build_in() {
    local folder=$root/$1 target=$2 options=("${@:3}")
    # CMake refuses a cache that was made for a checkout since moved, or for another generator.
    if ! grep -qsxF "CMAKE_HOME_DIRECTORY:INTERNAL=$root" "$folder/CMakeCache.txt" ||
        ! grep -qsxF "CMAKE_GENERATOR:INTERNAL=Ninja" "$folder/CMakeCache.txt"; then
        options+=(--fresh)
    fi
    say "Building in $folder (the first build takes several minutes)"
    cmake -S "$root" -B "$folder" -G Ninja -DLATTICEGATE_WERROR=ON "${options[@]}" >/dev/null ||
        fail "CMake could not configure $folder"
    interruptible ninja -C "$folder" -j "${CMAKE_BUILD_PARALLEL_LEVEL:-$(build_jobs)}" "$target" ||
        fail "the build failed"
}

optimised=(-DCMAKE_BUILD_TYPE=Release -DLATTICEGATE_SANITIZE=)

build_program() {
    build_in build latticegate "${optimised[@]}"
}

build_everything() {
    build_in build all "${optimised[@]}" -DLATTICEGATE_TESTS=ON
}

build_sanitized() {
    build_in build-sanitize all -DCMAKE_BUILD_TYPE=Debug -DLATTICEGATE_TESTS=ON \
        -DLATTICEGATE_SANITIZE=address,undefined
}

build_thread_sanitized() {
    build_in build-threads latticegate -DCMAKE_BUILD_TYPE=Debug -DLATTICEGATE_SANITIZE=thread
}

# Warnings are g++'s to judge: this is the one build by clang.
build_fuzzer() {
    build_in build-fuzz fuzzer -DCMAKE_BUILD_TYPE=Debug -DCMAKE_CXX_COMPILER=clang++-19 \
        -DLATTICEGATE_FUZZ=ON -DLATTICEGATE_SANITIZE=address,undefined -DLATTICEGATE_WERROR=OFF
}
