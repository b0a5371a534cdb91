#!/bin/sh
# Make a Python environment that holds pixeld: make-environment.sh FOLDER
# The installer and the Dockerfile share this. On Debian it first installs the packages that it needs.
set -eu

# 32-bit ARM takes numpy from Debian, as PyPI has no build of it. rpi_ws281x may have to be compiled.
packages="ca-certificates python3-venv" shared=
case $(dpkg --print-architecture 2>/dev/null) in
  arm64) packages="$packages gcc libc6-dev python3-dev" ;;
  armhf) packages="$packages gcc libc6-dev python3-dev make python3-numpy" shared=--system-site-packages ;;
  "") packages= ;;
esac

missing=
for package in $packages; do
  [ "$(dpkg-query -W -f '${db:Status-Status}' "$package" 2>/dev/null)" = installed ] || missing="$missing $package"
done
if [ -n "$missing" ]; then
  apt-get update -qq
  # shellcheck disable=SC2086 # a list of words
  DEBIAN_FRONTEND=noninteractive apt-get install -yqq -o DPkg::Lock::Timeout=300 --no-install-recommends $missing
fi

PATH=/usr/bin:$PATH # the service cannot reach a Python under a home folder
python3 -c 'import sys; sys.exit(sys.version_info < (3, 11))' || {
  echo "pixeld needs Python 3.11 or newer, as in Debian 12 or Raspberry Pi OS Bookworm." >&2
  exit 1
}
python3 -m venv $shared "$1"
"$1/bin/pip" install --quiet --disable-pip-version-check --no-cache-dir --prefer-binary "$(dirname "$0")/.."
