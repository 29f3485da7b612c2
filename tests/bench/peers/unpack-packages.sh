#!/bin/sh
# unpack-packages.sh FOLDER PACKAGE...
# Unpacks Debian or Ubuntu packages, and the libraries for them that this machine lacks, into
# FOLDER. It needs no privilege and changes nothing outside. FOLDER/bin gets the programs.
set -eu

mkdir -p "$1/bin" "$1/apt/lists/partial" "$1/apt/archives/partial"
folder=$(cd "$1" && pwd)
shift
if ! command -v apt-get >/dev/null; then
    echo "This is not Debian or Ubuntu. Install your system's equivalents of: $*" >&2
    exit 0
fi

private_apt() {
    apt-get -qq -o Dir::State::Lists="$folder/apt/lists" -o Dir::Cache="$folder/apt" \
        -o APT::Sandbox::User="$(id -un)" -o Debug::NoLocking=1 "$@"
}

echo "Unpacking $* in $folder"
cd "$folder/apt"
private_apt update
plan=$(private_apt install --simulate --reinstall --no-install-recommends "$@")
# shellcheck disable=SC2046 # one word a package
private_apt download $(echo "$plan" | awk '$1 == "Inst" { print $2 }')
for package in ./*.deb; do
    dpkg-deb --extract "$package" "$folder"
done
cd "$folder"
rm -r apt

for program in usr/bin/*; do
    cat >"bin/${program##*/}" <<WRAPPER
#!/bin/sh
root=\$(dirname "\$0")/..
LD_LIBRARY_PATH=\$root/usr/lib/$(gcc -print-multiarch):\$root/usr/lib exec "\$root/$program" "\$@"
WRAPPER
    chmod +x "bin/${program##*/}"
done
