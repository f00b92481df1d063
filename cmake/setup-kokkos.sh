#!/usr/bin/env bash
# Builds Kokkos and Kokkos Kernels for one back end into the cache, and prints the install prefix.
#
#   cmake/setup-kokkos.sh openmp|serial|cuda|hip [FALLBACK]
#
# Debian's binary Kokkos is Serial only, so the sources come from its `trilinos` source package.
# CRKFR_CACHE moves the cache. A GPU's architecture is CRKFR_GPU_ARCH, else that of this machine's
# GPU, else FALLBACK, else AMPERE80 or VEGA908.
set -euo pipefail

backend=${1:-}
fallback=${2:-}
cache=${CRKFR_CACHE:-${XDG_CACHE_HOME:-$HOME/.cache}/crkfr}
sources=$cache/sources

fail() {
  echo "setup-kokkos: $*" >&2
  exit 1
}

# Runs a command quietly, and shows the end of its output only if it fails.
logged() {
  "$@" >>"$log" 2>&1 || {
    tail -n 30 "$log" >&2
    fail "'$1' failed; the whole log is $log"
  }
}

# The machine's own source lists, with each binary entry turned into a source entry. Mirror, suite
# and keys carry over, and no file of the system is touched.
write_private_source_lists() {
  local folder=$1 main_list='' parts='' file
  eval "$(apt-config shell main_list Dir::Etc::sourcelist/f parts Dir::Etc::sourceparts/d)"
  for file in "$main_list" "$parts"/*.list "$parts"/*.sources; do
    [ -f "$file" ] || continue
    sed -E -e '/^[[:space:]]*deb-src[[:space:]]/d' -e 's/^[[:space:]]*deb[[:space:]]/deb-src /' \
      -e 's/^Types:.*/Types: deb-src/' "$file" >"$folder/$(basename "$file")"
  done
}

fetch_sources() {
  [ ! -d "$sources" ] || return 0
  command -v apt-get >/dev/null ||
    fail "no apt-get here. Build Kokkos and Kokkos Kernels yourself and name them in Kokkos_ROOT."
  local state=$cache/apt log=$cache/sources.log
  rm -rf "$state" "$log"
  mkdir -p "$state"/{parts,lists/partial,cache/archives/partial,download,unpacked}
  write_private_source_lists "$state/parts"
  local apt=(apt-get -o Dir::Etc::sourcelist=/dev/null -o Dir::Etc::sourceparts="$state/parts"
    -o Dir::State::lists="$state/lists" -o Dir::Cache="$state/cache"
    -o APT::Sandbox::User="$(id -un)")
  echo "Fetching Kokkos from Debian's trilinos source package" >&2
  # Third-party entries may offer no sources; only the download below has to succeed.
  "${apt[@]}" update >>"$log" 2>&1 || true
  (cd "$state/download" && logged "${apt[@]}" source --download-only --tar-only trilinos)
  logged tar -xf "$state"/download/trilinos_*.orig.tar.* -C "$state/unpacked" \
    --wildcards --no-wildcards-match-slash --strip-components=2 \
    '*/packages/kokkos' '*/packages/kokkos-kernels'
  mv "$state/unpacked" "$sources"
  rm -rf "$state"
}

# From version 13, g++'s library no longer includes <cstdint> in passing.
adapt_to_gcc() {
  sed -i '1i #include <cstdint>' "$1/core/src/impl/Kokkos_MemoryPool.cpp"
}

# Kokkos 3.4 predates both CUDA 13 and C++20 in nvcc.
adapt_to_nvcc() {
  local kokkos=$1 major
  grep -q 'Kokkos_VERSION_MAJOR 3)' "$kokkos/CMakeLists.txt" || return 0
  sed -i 's/--std=c++11|-std=c++11|/--std=c++20|-std=c++20|&/' "$kokkos/bin/nvcc_wrapper"
  # The conversions to half for old CUDA serve every version.
  sed -i -E 's/CUDA_VERSION < 11100/1/' "$kokkos/core/src/Cuda/Kokkos_Cuda_Half.hpp"
  major=$(nvcc --version | sed -nE 's/.*release ([0-9]+)\..*/\1/p')
  [ "$major" -ge 13 ] || return 0
  sed -i -z -E 's/(cudaMemPrefetchAsync\([[:space:]]*ptr,[[:space:]]*bytes,[[:space:]]*)space\.cuda_device\(\),/\1(cudaMemLocation{cudaMemLocationTypeDevice, space.cuda_device()}), 0,/' \
    "$kokkos/core/src/Cuda/Kokkos_CudaSpace.cpp"
}

build_and_install() {
  local source=$1
  shift
  logged cmake -S "$source" -B "$source-build" -G Ninja -DCMAKE_BUILD_TYPE=Release \
    -DCMAKE_INSTALL_PREFIX="$prefix" -DCMAKE_PREFIX_PATH="$prefix" -DCMAKE_CXX_STANDARD=17 \
    -DCMAKE_CXX_EXTENSIONS=OFF -DCMAKE_POSITION_INDEPENDENT_CODE=ON \
    -DCMAKE_CXX_COMPILER="$compiler" "$@"
  logged cmake --build "$source-build" --target install
}

# Takes the GPU's compiler and the default architecture. Any other gets a folder of its own.
choose_architecture() {
  local architecture
  command -v "$1" >/dev/null || fail "$1 is not on PATH"
  fetch_sources
  architecture=$("$(dirname "$0")/gpu-arch.sh" choose "$backend" "$1" "$sources/kokkos" "${fallback:-$2}")
  options+=("-DKokkos_ARCH_$architecture=ON")
  [ "$architecture" = "$2" ] || name+=-$architecture
}

compiler=${CXX:-g++}
name=$backend
case $backend in
openmp) options=(-DKokkos_ENABLE_OPENMP=ON) ;;
serial) options=() ;;
cuda)
  options=(-DKokkos_ENABLE_CUDA=ON -DKokkos_ENABLE_CUDA_LAMBDA=ON)
  choose_architecture nvcc AMPERE80
  ;;
hip)
  compiler=hipcc
  options=(-DKokkos_ENABLE_HIP=ON)
  choose_architecture hipcc VEGA908
  ;;
*) fail "usage: $0 openmp|serial|cuda|hip" ;;
esac

prefix=$cache/kokkos-$name
if [ ! -f "$prefix/complete" ]; then
  fetch_sources
  log=$cache/kokkos-$name.log
  : >"$log"
  echo "Building Kokkos and Kokkos Kernels ($backend) into $prefix" >&2
  work=$cache/work-$name
  rm -rf "$work" "$prefix"
  cp -r "$sources" "$work"
  adapt_to_gcc "$work/kokkos"
  [ "$backend" != cuda ] || adapt_to_nvcc "$work/kokkos"
  build_and_install "$work/kokkos" -DKokkos_ENABLE_SERIAL=ON "${options[@]}"
  build_and_install "$work/kokkos-kernels" -DKokkosKernels_ADD_DEFAULT_ETI=OFF \
    -DKokkosKernels_ENABLE_TPL_CUBLAS=OFF -DKokkosKernels_ENABLE_TPL_CUSPARSE=OFF
  rm -rf "$work"
  touch "$prefix/complete"
fi
echo "$prefix"
