#!/usr/bin/env bash
# Installs those of the named Debian packages that are missing, as root or through sudo.
# Of 'a|b' either will do, and a is the one to install.
set -euo pipefail

if ! command -v dpkg-query >/dev/null; then
  echo "This is not Debian, so make sure yourself that you have the likes of: $*" >&2
  exit 0
fi

is_installed() {
  local names
  IFS='|' read -ra names <<<"$1"
  grep -qx installed < <(dpkg-query -W -f='${db:Status-Status}\n' "${names[@]}" 2>/dev/null)
}

missing=()
for package in "$@"; do
  is_installed "$package" || missing+=("${package%%|*}")
done
[ ${#missing[@]} -gt 0 ] || exit 0

echo "Installing ${missing[*]}" >&2
as_root=(env DEBIAN_FRONTEND=noninteractive)
if [ "$(id -u)" != 0 ]; then
  as_root=(sudo "${as_root[@]}")
  if ! command -v sudo >/dev/null || ! "${as_root[@]}" true; then
    echo "That needs root or sudo. Ask an administrator for: apt-get install ${missing[*]}" >&2
    exit 1
  fi
fi
# A broken third-party source fails the update, but need not stop the installation.
"${as_root[@]}" apt-get update -qq || true
"${as_root[@]}" apt-get install -y -qq --no-install-recommends "${missing[@]}" >/dev/null
