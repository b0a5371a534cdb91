#!/usr/bin/env bash
# Take away what install.sh added.
set -euo pipefail

case $* in
  "" | --purge) ;;
  *)
    echo "Usage: sudo $0 [--purge]"
    echo "Stops and removes pixeld. With --purge, its config, token and user go too."
    [[ $* == -h || $* == --help ]] && exit || exit 2
    ;;
esac
((EUID == 0)) || {
  echo "This needs root. Run: sudo $0 $*" >&2
  exit 1
}

unit=/etc/systemd/system/pixeld.service
[[ ! -e $unit ]] || systemctl disable --quiet --now pixeld
rm -rf /opt/pixeld /usr/local/bin/pixeld "$unit" "$unit.d/ws281x.conf" \
  /etc/udev/rules.d/60-pixeld.rules /etc/sysctl.d/60-pixeld.conf
rmdir "$unit.d" 2>/dev/null || true

if [[ $* == --purge ]]; then
  rm -rf /etc/pixeld /var/lib/pixeld "$unit.d"
  ! getent passwd pixeld >/dev/null || userdel pixeld
  echo "pixeld is removed, with its config."
else
  echo "pixeld is removed. /etc/pixeld and /var/lib/pixeld are kept; deploy/uninstall.sh --purge removes them."
fi
systemctl daemon-reload
systemctl reset-failed pixeld 2>/dev/null || true
