#!/usr/bin/env bash
# Builds the container image without a container registry.
#
#   scripts/build-image.sh [TAG]
#
# The base is the image that BASE names. Without BASE it is seiche-base, which is made once from
# this machine's Debian mirrors.

# shellcheck source=scripts/lib/common.sh
source "$(dirname "$0")/lib/common.sh"

readonly release=bookworm local_base=seiche-base certificates=/etc/ssl/certs/ca-certificates.crt

# The lines of a sources.list for the Debian mirrors that this machine uses.
# shellcheck disable=SC2016 # apt expands these
debian_sources() {
    apt-get indextargets --format 'deb $(REPO_URI) $(RELEASE) main' \
        'Origin: Debian' 'Identifier: Packages' 'Component: main' |
        grep -E " $release(-updates|-security)? " | sort -u
}

make_base() {
    need debootstrap
    may_be_root || fail "making a base image takes root; or set BASE=debian:$release-slim"
    apt_update
    local sources mirror
    sources=$(debian_sources) || fail "this is not Debian 12; set BASE=debian:$release-slim"
    mirror=$(awk -v release=$release '$3 == release { print $2; exit }' <<<"$sources")

    say "Making the base image $local_base"
    tree=$(mktemp -d)
    trap 'as_root rm -rf --one-file-system "$tree"' EXIT
    chmod 755 "$tree"
    # In a mount namespace of its own, an interrupted debootstrap leaves nothing mounted.
    as_root unshare --mount debootstrap --variant=minbase $release "$tree" "$mirror" | tail -n 3
    as_root tee "$tree/etc/apt/sources.list" <<<"$sources" >/dev/null
    # Behind a proxy, cargo must trust the same authorities as this machine.
    as_root cp $certificates "$tree/etc/host-certificates.crt"
    as_root tar --create --directory "$tree" --exclude='*.deb' --exclude='./var/lib/apt/lists/*' \
        --exclude='./usr/share/doc/*' --exclude='./usr/share/locale/*' . |
        docker import --change 'ENV CARGO_HTTP_CAINFO=/etc/host-certificates.crt' - $local_base
}

[[ ${BASE:-} ]] || docker image inspect $local_base &>/dev/null || make_base
say "Building the image ${1:-seiche}"
docker build --force-rm --build-arg "BASE=${BASE:-$local_base}" --tag "${1:-seiche}" .
