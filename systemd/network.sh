# shellcheck shell=sh
# The installer's two offers: a Wi-Fi hotspot, and the name advisor.local. install.sh reads this in.
# Both only write files, and count from the next boot: the install may be running over that Wi-Fi.

hotspot_file=$root/etc/NetworkManager/system-connections/advisor-hotspot.nmconnection
hotspot_address=10.42.0.1
avahi_file=$root/etc/avahi/avahi-daemon.conf

has_hotspot() { [ -e "$hotspot_file" ]; }
has_name() { grep -qsx 'host-name=advisor' "$avahi_file"; }

make_hotspot() {
    has_hotspot && return # with the password that the crew's phones know
    password=$(LC_ALL=C tr -dc 'a-hjkmnp-z2-9' </dev/urandom | head -c 14)
    suffix=$(LC_ALL=C tr -dc '0-9' </dev/urandom | head -c 4) # another boat may be alongside
    mkdir -p "$(dirname "$hotspot_file")"
    (
        umask 077
        cat >"$hotspot_file~" <<END
[connection]
id=advisor-hotspot
uuid=$(cat /proc/sys/kernel/random/uuid)
type=wifi
autoconnect-priority=100

[wifi]
mode=ap
band=bg
ssid=advisor-$suffix

[wifi-security]
key-mgmt=wpa-psk
proto=rsn
pairwise=ccmp
group=ccmp
pmf=1
psk=$password

[ipv4]
method=shared
address1=$hotspot_address/24

[ipv6]
method=disabled
END
    )
    mv "$hotspot_file~" "$hotspot_file"
}

make_name() {
    has_name && return
    mkdir -p "$(dirname "$avahi_file")"
    grep -qs '^\[server\]' "$avahi_file" || printf '\n[server]\n' >>"$avahi_file"
    sed -i -e '/^host-name=/d' -e '/^\[server\]/a host-name=advisor' "$avahi_file"
}

tell_hotspot() {
    echo "From the next boot, join the Wi-Fi $(sed -n 's/^ssid=//p' "$hotspot_file")" \
        "with the password $(sed -n 's/^psk=//p' "$hotspot_file")"
}
