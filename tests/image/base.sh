#!/usr/bin/env bash
# Makes a Debian image with Python and gcc, and gives it the names of the Dockerfile's bases, so that no registry is needed.
set -euo pipefail
root=$(mktemp -d)
trap 'rm -rf --one-file-system "$root"' EXIT

# In a mount namespace of its own, so that nothing stays mounted if it fails.
unshare --mount debootstrap --variant=minbase \
    --include=python3,python3-venv,python3-pip,python3-dev,python-is-python3,gcc,libc6-dev,ca-certificates \
    bookworm "$root" >/dev/null
rm -rf "$root"/var/cache/apt/archives/*.deb
chmod 755 "$root"
bundle=/etc/ssl/certs/ca-certificates.crt
cp "$bundle" "$root$bundle" # A proxy's certificate may be in it.

base=$(buildah from scratch)
buildah add --quiet "$base" "$root" /
buildah config --env PIP_CERT="$bundle" --env PATH=/usr/local/bin:/usr/sbin:/usr/bin:/sbin:/bin "$base"
buildah commit --quiet --rm --format docker "$base" "$1"
for name in "${@:2}"; do buildah tag "$1" "$name"; done
