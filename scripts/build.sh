# shellcheck shell=bash
# What the scripts share to build the project. Source it from the repository's root.

# Debian's modules and compilers go with Debian's programs, whatever comes first on the PATH.
export PATH=/usr/sbin:/usr/bin:/sbin:/bin:$PATH

# The folder in which a preset of CMakePresets.json builds.
build_dir() {
    if [[ $1 == release ]]; then echo build; else echo "build-$1"; fi
}

# configure PRESET [ARGUMENT...]
configure() {
    # Only a new build folder takes its generator from the environment.
    CMAKE_GENERATOR=${CMAKE_GENERATOR:-Ninja} cmake --preset "$1" --log-level=WARNING "${@:2}"
}

# build PRESET [ARGUMENT...]: the arguments go to `cmake --build`.
build() {
    configure "$1"
    cmake --build --preset "$1" --parallel "${CMAKE_BUILD_PARALLEL_LEVEL:-$(nproc)}" "${@:2}"
}

# What a run under sudo wrote must stay writable for the user who started it.
return_to_user() {
    local path
    for path; do
        if [[ -n ${SUDO_UID:-} && $EUID == 0 && -e $path ]]; then
            chown -hR "$SUDO_UID:${SUDO_GID:-}" "$path"
        fi
    done
}
