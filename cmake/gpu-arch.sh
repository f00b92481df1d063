#!/usr/bin/env bash
# Chooses a GPU architecture for a Kokkos that is yet to be built, or checks that of a built one.
#
#   gpu-arch.sh choose cuda|hip COMPILER SOURCES FALLBACK
#     prints Kokkos's name for CRKFR_GPU_ARCH, else for this machine's GPU, else for FALLBACK
#   gpu-arch.sh check cuda|hip COMPILER KOKKOS ARCHITECTURE...
#     fails if COMPILER or CRKFR_GPU_ARCH is at odds with what that KOKKOS was built for
#
# An architecture has a name in Kokkos (AMPERE86, VEGA908) and a code in the compiler (sm_86, gfx908).
set -euo pipefail

action=$1 backend=$2 compiler=$3 kokkos=$4
shift 4
requested=${CRKFR_GPU_ARCH:-}

# Each argument is a line.
tell() { printf 'crkfr: %s\n' "$@" >&2; }
fail() {
  tell "$@"
  exit 1
}

# Takes a name or a code. Prints nothing for what is neither, or belongs to the other vendor.
code_of() {
  local word=${1,,}
  local nvidia='^(sm_|kepler|maxwell|pascal|volta|turing|ampere|ada|hopper|blackwell|rubin)([0-9]+)$'
  local amd='^(gfx|amd_gfx|vega|navi)([0-9][0-9a-f]+)(_apu)?$'
  if [[ $backend = cuda && $word =~ $nvidia ]]; then echo "sm_${BASH_REMATCH[2]}"; fi
  if [[ $backend = hip && $word =~ $amd ]]; then echo "gfx${BASH_REMATCH[2]}"; fi
}

# The code of this machine's first GPU. Without a GPU or its driver, nothing.
present_code() {
  case $backend in
  cuda) nvidia-smi --query-gpu=compute_cap --format=csv,noheader |
    sed -nE 's/^([0-9]+)\.([0-9])$/sm_\1\2/p' ;;
  hip) rocminfo | sed -nE 's/^ *Name: *(gfx[0-9a-f]+) *$/\1/p' ;;
  esac 2>/dev/null | head -n 1 || true
}

# Whether a program for the first code runs on a GPU with the second. NVIDIA's also run what was
# compiled for a lower minor version.
runs_on() {
  [ "$1" = "$2" ] || [[ $backend = cuda && ${1%?} = "${2%?}" && $1 < $2 ]]
}

# A compiler that cannot be asked gets the benefit of the doubt.
compiler_knows() {
  local answer
  if [ "$backend" = cuda ]; then
    answer=$("$compiler" --list-gpu-code 2>/dev/null) || return 0
    grep -qx "$1" <<<"$answer"
  else
    answer=$("$compiler" "--offload-arch=$1" -fsyntax-only -x hip /dev/null 2>&1) && return 0
    ! grep -q "error.*$1" <<<"$answer"
  fi
}

# The names in Kokkos's sources, the oldest architecture first for NVIDIA.
kokkos_names() {
  local pattern='\b[A-Z]+[0-9]+ +sm_[0-9]+'
  [ "$backend" = cuda ] || pattern='\b(VEGA|NAVI|AMD_GFX)[0-9][0-9A-F]+\b'
  grep -oE "$pattern" "$kokkos/cmake/kokkos_arch.cmake" | awk '!seen[$1]++ { print $1 }'
}

refuse_choice() {
  local name usable=()
  for name in $(kokkos_names); do
    if compiler_knows "$(code_of "$name")"; then usable+=("$name"); fi
  done
  fail "$@" "With this Kokkos and this $compiler, CRKFR_GPU_ARCH can be: ${usable[*]:-nothing}"
}

choose() {
  local fallback=$1 code subject present='' name chosen=''
  if [ -n "$requested" ]; then
    code=$(code_of "$requested") subject="CRKFR_GPU_ARCH=$requested"
    [ -n "$code" ] || refuse_choice "$subject is not an architecture for ${backend^^}."
  elif present=$(present_code) && [ -n "$present" ]; then
    code=$present subject="this machine's GPU"
  else
    code=$(code_of "$fallback") subject=$fallback
    tell "No GPU was found, so this build is for $fallback. CRKFR_GPU_ARCH chooses another."
  fi

  for name in $(kokkos_names); do
    if [ "$(code_of "$name")" = "$code" ]; then
      chosen=$name
      break
    fi
    if [ -n "$present" ] && runs_on "$(code_of "$name")" "$present"; then chosen=$name; fi
  done
  [ -n "$chosen" ] ||
    refuse_choice "The Kokkos that crkfr builds for you does not know $subject ($code)." \
      "Install a newer Kokkos and Kokkos Kernels, and name them with --kokkos or Kokkos_ROOT."
  compiler_knows "$(code_of "$chosen")" ||
    refuse_choice "This $compiler cannot compile for $subject ($code)." \
      "Put a version of $compiler that can on PATH, or choose another architecture."
  [ -z "$present" ] || tell "This machine's GPU is $present, so this build is for $chosen."
  echo "$chosen"
}

check() {
  local name code='' present
  # Kokkos lists the CPU's architecture too.
  for name in "$@"; do
    code=$(code_of "$name")
    [ -z "$code" ] || break
  done
  [ -n "$code" ] || return 0
  local fact="The Kokkos in $kokkos was built for $name ($code)"
  local other="name a Kokkos for the right architecture with --kokkos or Kokkos_ROOT"
  [ -z "$requested" ] || [ "$(code_of "$requested")" = "$code" ] ||
    fail "$fact, but CRKFR_GPU_ARCH is $requested." "Set CRKFR_GPU_ARCH=$name, or $other."
  compiler_knows "$code" ||
    fail "$fact, for which this $compiler cannot compile." \
      "Use the compiler that built this Kokkos, or $other."
  present=$(present_code)
  [ -z "$present" ] || runs_on "$code" "$present" ||
    tell "Warning: this build is for $name ($code), and will not run on this machine's $present."
}

case $action in
choose) choose "$@" ;;
check) check "$@" ;;
*) fail "gpu-arch.sh has no action '$action'." ;;
esac
