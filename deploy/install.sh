#!/usr/bin/env bash
# Install pixeld as a systemd service, or upgrade it.
set -euo pipefail
umask 022

home=/opt/pixeld
config=/etc/pixeld/pixeld.toml
drop_in=/etc/systemd/system/pixeld.service.d/ws281x.conf
deploy=$(dirname "$(realpath "$0")")

usage() {
  cat <<END
Usage: sudo $0 [OPTIONS]

Installs pixeld in $home and starts it. Run again, it upgrades and keeps the config.
The first time, OPTIONS go to \`pixeld init\`, which writes $config:

  --name NAME  --chip CHIP  --pixels COUNT  --driver DRIVER  --gpio NUMBER  --device PATH
END
}

fail() {
  echo "$*" >&2
  exit 1
}

as_service() {
  setpriv --reuid pixeld --regid pixeld --init-groups env --chdir=/ PYTHONNOUSERSITE=1 "$@" </dev/null
}

make_user() {
  systemd-sysusers --inline 'u pixeld - "pixeld pixel controller" /nonexistent' \
    'g spi' 'g video' 'm pixeld spi' 'm pixeld video'
  [[ -d ${config%/*} ]] || mkdir "${config%/*}"
  chown -hR pixeld: "${config%/*}" # the page and uploads save the config
}

# Fails if this version refuses the config.
drivers() {
  as_service "$release/bin/pixeld" check "$config" >/dev/null &&
    as_service "$release/bin/python" -c '
import sys
from pixeld_config import load_config
from pixeld_outputs.devices import plan_devices
print(*(wire.output.driver for device in plan_devices(load_config(sys.argv[1])) for wire in device.wires))
' "$config"
}

install_files() {
  install -Dm644 "$deploy/pixeld.service" /etc/systemd/system/pixeld.service
  install -Dm644 "$deploy/pixeld.rules" /etc/udev/rules.d/60-pixeld.rules
  install -Dm644 "$deploy/sysctl.conf" /etc/sysctl.d/60-pixeld.conf
  install -m755 "$deploy/uninstall.sh" "$home/uninstall.sh"
  ln -sf "$home/current/bin/pixeld" /usr/local/bin/pixeld
  if [[ $1 == *ws281x* ]]; then
    echo "The config has a ws281x chain, so the service gets raw memory access ($drop_in)."
    install -Dm644 "$deploy/ws281x.conf" "$drop_in"
  else
    rm -f "$drop_in"
  fi
}

tell_system() {
  systemctl restart systemd-sysctl || echo "The larger receive buffer takes effect at the next boot."
  { udevadm control --reload && udevadm trigger --settle -s spidev -s ws2812-pio-rp1; } 2>/dev/null ||
    echo "The device permissions take effect at the next boot."
  systemctl daemon-reload
  systemctl enable --quiet pixeld
}

remove_other_releases() {
  for folder in "$home"/release-*; do
    [[ $folder -ef $home/current ]] || rm -rf "$folder"
  done
}

case ${1-} in -h | --help) usage && exit ;; esac
((EUID == 0)) || fail "The installer needs root. Run: sudo $0 $*"
[[ -d /run/systemd/system ]] || fail "systemd is not running here. docs/install.md has other ways to run pixeld."
[[ $# == 0 || ! -e $config ]] || fail "Options only shape a first config. Edit $config, and run this without them."

mkdir -p "$home"
exec 9<"$home"
flock --nonblock 9 || fail "Another install is under way."
trap remove_other_releases EXIT

# The running version is not touched until the new one is built and has accepted the config.
release=$(mktemp -d "$home/release-XXXXXX")
chmod 755 "$release"
echo "Installing pixeld and its libraries. On a Pi this takes some minutes."
"$deploy/make-environment.sh" "$release" || fail "The install failed, and the service was left as it was."
make_user
[[ -e $config ]] || as_service "$release/bin/pixeld" init --web-port 80 "$@" "$config"
drivers=$(drivers) || fail "Correct $config, and run this again. The service was left as it was."

sync --file-system "$release"
ln -sfn "$release" "$home/current"
install_files "$drivers"
tell_system
systemctl restart pixeld || {
  journalctl --unit pixeld --lines 20 --no-pager >&2
  fail "pixeld is installed, but did not start."
}

read -r address _ < <(hostname -I 2>/dev/null) || true
cat <<END

$("$release/bin/pixeld" --version) is running, and starts at boot.
  Page       http://${address:-localhost}/ (unless the config sets another port)
  Its token  sudo pixeld token
  Config     $config; after a change, sudo systemctl reload pixeld
  Checks     sudo pixeld doctor $config
  Log        journalctl -u pixeld
  Uninstall  sudo $home/uninstall.sh
END
