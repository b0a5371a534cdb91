#!/bin/sh
# The container's arguments go to `pixeld`. With none it runs the daemon, on a first config if need be.
set -eu

[ $# = 0 ] || exec pixeld "$@"
config=/etc/pixeld/pixeld.toml
[ -e $config ] || pixeld init --web-port 80 $config </dev/null
exec pixeld run $config
