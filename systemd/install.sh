#!/bin/sh
# Takes Raspberry Pi OS or Debian (12 or later) to a running service:
#
#     sudo systemd/install.sh [--hotspot] [--advisor-local] [SOURCE...]
#
# --hotspot makes this computer a Wi-Fi access point, and --advisor-local has it answer to the name
# advisor.local. On a terminal the first install asks about both.
# The sources go into the config if there is none yet. Running it again upgrades the program and
# keeps the config, the learning and the recordings. DESTDIR=... installs under another root.
set -eu
checkout=$(cd "$(dirname "$0")/.." && pwd)
root=${DESTDIR:-}
venv=$root/opt/advisor/venv
config=$root/etc/advisor/boat.toml
state=$root/var/lib/advisor
umask 022

say() { echo "install: $*" >&2; }
fail() { say "$*" && exit 1; }
. "$checkout/systemd/network.sh"

agrees() {
    [ -t 0 ] && [ ! -e "$config" ] || return 1
    printf 'install: %s [y/N] ' "$1" >&2
    read -r answer && case $answer in [Yy]*) ;; *) false ;; esac
}

install_packages() {
    missing=
    for package in python3 python3-venv mosquitto mosquitto-clients \
        ${hotspot:+dnsmasq-base} ${name:+avahi-daemon}; do
        dpkg-query -W -f '${Status}' "$package" 2>/dev/null | grep -q 'ok installed' ||
            missing="$missing $package"
    done
    [ -n "$missing" ] || return 0
    say "installing$missing"
    apt-get update -qq
    # shellcheck disable=SC2086
    DEBIAN_FRONTEND=noninteractive apt-get install -qq -y --no-install-recommends $missing
}

pip_install() {
    "$venv/bin/python" -m pip install --quiet --disable-pip-version-check --no-cache-dir \
        --prefer-binary --constraint "$checkout/requirements.lock" "${checkout}[$1]"
}

install_program() {
    python3 -c 'import sys; sys.exit(sys.version_info < (3, 11))' ||
        fail "Python 3.11 or later is needed. Use Raspberry Pi OS 12 (Bookworm) or later."
    "$venv/bin/python" -c 'import pip' 2>/dev/null || python3 -m venv --clear "$venv"
    say "installing the advisor into $venv"
    pip_install debrief ||
        fail "pip failed. Check the internet connection, and that the system is 64-bit."
    pip_install weather || say "all works but weather files and the shoreline: their packages failed"
    mkdir -p "$root/usr/local/bin"
    ln -sf /opt/advisor/venv/bin/advisor "$root/usr/local/bin/advisor"
}

write_config() {
    [ $# -gt 0 ] || set -- udp://0.0.0.0:10110
    echo "# Every key is optional: $checkout/config has commented examples."
    echo "# What is set from a phone counts over this file."
    echo "# After a change: sudo systemctl restart advisor"
    printf '\n[service]\nhttp = "0.0.0.0:8080"  # the cockpit, for the whole boat\nsources = [\n'
    printf "  '%s',\n" "$@"
    echo "]"
}

install_config() {
    mkdir -p "$(dirname "$config")"
    if [ -e "$config" ]; then
        [ $# -eq 0 ] || say "$config exists, so its sources stay. Change them from a phone."
        check_config "$config"
    else
        write_config "$@" >"$config.new"
        check_config "$config.new"
        chgrp advisor "$config.new"
        chmod 640 "$config.new" # it may come to hold a password
        mv "$config.new" "$config"
    fi
}

check_config() {
    "$venv/bin/advisor" run --config "$1" --dry-run || fail "mend that, and run this again."
}

start_service() {
    mkdir -p "$root/etc/systemd/system"
    for unit in advisor.service advisor-shutdown.path advisor-shutdown.service; do
        install -m 644 "$checkout/systemd/$unit" "$root/etc/systemd/system/$unit"
    done
    systemctl enable --quiet mosquitto.service advisor.service
    if [ "$(systemctl is-system-running 2>/dev/null)" = offline ]; then
        say "systemd is not running here, so the service starts at the next boot"
        return
    fi
    systemctl daemon-reload
    systemctl start mosquitto.service || say "Mosquitto did not start. The cockpit needs no broker."
    systemctl restart advisor.service || fail "it did not start. See: journalctl -u advisor"
    say "running. Config: $config  Log: journalctl -u advisor"
}

# The token is made here, since the service may not start until the next boot.
tell_pairing() {
    set -- --config "$config" --state-dir "$state"
    if has_hotspot; then
        tell_hotspot
        set -- "$@" --host "$hotspot_address"
    fi
    ! has_name || echo "From the next boot, this computer's name on the network is advisor.local"
    runuser -u advisor -- "$venv/bin/advisor" pair --make "$@" ||
        say "phones cannot be paired until that is mended"
}

[ "$(id -u)" = 0 ] || fail "this needs root. Run: sudo $0 $*"
command -v apt-get >/dev/null || fail "this is for Raspberry Pi OS or Debian. See docs/install.md."
hotspot='' name=''
for argument; do
    shift
    case $argument in
    --hotspot) hotspot=yes ;;
    --advisor-local) name=yes ;;
    -*) fail "$argument is not an option. There are --hotspot and --advisor-local." ;;
    *) set -- "$@" "$argument" ;;
    esac
done
if ! command -v nmcli >/dev/null; then
    [ -z "$hotspot" ] || fail "the hotspot needs NetworkManager, which this system does not use."
elif [ -z "$hotspot" ] && agrees "Make a Wi-Fi hotspot? It then joins no other Wi-Fi."; then
    hotspot=yes
fi
if [ -z "$name" ] && agrees "Answer to advisor.local, in place of $(uname -n).local?"; then
    name=yes
fi
install_packages
getent passwd advisor >/dev/null ||
    useradd --system --user-group --home-dir /var/lib/advisor --shell /usr/sbin/nologin advisor
install_program
install_config "$@"
[ -z "$hotspot" ] || make_hotspot
[ -z "$name" ] || make_name
if [ ! -d "$state" ]; then
    mkdir -p "$state"
    chmod 750 "$state"
    chown advisor:advisor "$state"
fi
sync # the battery switch may be next
start_service
tell_pairing
sync
