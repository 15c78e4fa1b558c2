# Shared by tools/quickstart and tools/check: finding or installing what they need, and building.
# shellcheck shell=bash

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
cores=$(env -u OMP_NUM_THREADS nproc 2>/dev/null || getconf _NPROCESSORS_ONLN)
cores=$((cores < 8 ? cores : 8)) # a login node has many cores, and other users

# Open MPI refuses root, as in a container, and more ranks than cores, unless told otherwise.
export OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1
export OMPI_MCA_rmaps_base_oversubscribe=1 PRTE_MCA_rmaps_default_mapping_policy=:oversubscribe

announce() {
    printf '\n== %s [%d s]\n' "$1" "$SECONDS"
}

say_what_to_load() {
    cat >&2 <<'END'
bdnk needs a C compiler, CMake, pkg-config, MPI, PETSc, parallel HDF5, and muparser, and for
plots Python 3 with h5py and matplotlib. On a cluster, load them with something like
    module load gcc cmake openmpi petsc hdf5-parallel python
and set PETSC_DIR and HDF5_ROOT if the modules do not. docs/install.md covers Spack and conda too.
END
}

may_use_sudo() {
    command -v sudo >/dev/null || return 1
    [[ " $(id -nG) " =~ \ (sudo|admin|wheel)\  ]] || sudo -n true 2>/dev/null
}

is_installed() {
    [[ $(dpkg-query --show --showformat='${db:Status-Status}\n' "$1" 2>/dev/null) == installed* ]]
}

# install_packages [PACKAGE...]: installs whichever of bdnk's own Debian packages, and of those
# given, are missing. Where that cannot be done, the build goes on with what the environment has.
install_packages() {
    local package missing=() apt=(env DEBIAN_FRONTEND=noninteractive apt-get -qq)
    if [[ -n ${PETSC_DIR:-} ]] || ! command -v apt-get >/dev/null; then
        echo "Installing nothing: using the libraries of this environment."
        return
    fi
    for package in gcc g++ make cmake pkg-config openmpi-bin libpetsc-real-dev \
        libhdf5-openmpi-dev libmuparser-dev python3-h5py python3-matplotlib python3-scipy "$@"; do
        is_installed "$package" || missing+=("$package")
    done
    ((${#missing[@]})) || return 0
    if ((EUID != 0)); then
        if ! may_use_sudo; then
            echo "Cannot install ${missing[*]} without root; trying with what is loaded." >&2
            return
        fi
        apt=(sudo "${apt[@]}")
    fi
    announce "Installing ${missing[*]}"
    "${apt[@]}" update || echo "Some package lists are out of date; trying all the same." >&2
    "${apt[@]}" install --yes --no-install-recommends "${missing[@]}"
}

# configure DIRECTORY [CMAKE OPTION...]
configure() {
    if ! cmake --log-level=WARNING -S "$root" -B "$@"; then
        rm -f "$1/CMakeCache.txt" # or the next try would keep this one's compiler and libraries
        say_what_to_load
        exit 1
    fi
}

# build DIRECTORY [CMAKE OPTION...]
build() {
    announce "Building in $1"
    configure "$@"
    cmake --build "$1" --parallel "$cores"
}
