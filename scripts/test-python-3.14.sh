#!/usr/bin/env bash
# Runs the Python tests on Python 3.14 from Debian's unstable suite, without installing anything.
#
#   scripts/test-python-3.14.sh [ARGUMENTS FOR VITEST]
#
# It needs Debian. With SCRATCH set to a folder, what it fetches is kept there for the next run.
set -euo pipefail
cd "$(dirname "$0")/.."

python=python3.14
scratch=${SCRATCH:-$(mktemp -d)}
[[ ${SCRATCH:-} ]] || trap 'rm -rf "$scratch"' EXIT
root=$scratch/root

# The first source of this machine that is Debian's main archive.
mirror() {
  apt-get indextargets --no-release-info --format '$(RELEASE) $(REPO_URI)' |
    awk -v release="$(. /etc/os-release && echo "$VERSION_CODENAME")" \
      '$1 == release && $2 ~ /\/debian\/?$/ && !found++ { print $2 }'
}

# An apt that knows only the unstable suite, and takes nothing for installed.
unstable() {
  apt-get -qq -o Dir::State="$scratch/apt" -o Dir::State::status="$scratch/apt/status" \
    -o Dir::Cache="$scratch/apt" -o Dir::Etc::SourceList="$scratch/apt/sources.list" \
    -o Dir::Etc::SourceParts=- -o APT::Sandbox::User="$(id -un)" -o Debug::NoLocking=true "$@"
}

fetch() {
  local address keyring=/usr/share/keyrings/debian-archive-keyring.gpg
  address=$(mirror)
  [[ $address ]] || { echo "apt's settings name no Debian mirror" >&2; exit 1; }
  mkdir -p "$scratch"/apt/{lists,archives}/partial "$root"
  touch "$scratch/apt/status"
  echo "deb [signed-by=$keyring] $address unstable main" >"$scratch/apt/sources.list"
  unstable update --error-on=any
  unstable install --download-only --no-install-recommends -y \
    "$python" "lib$python" libstdc++6 patchelf
  for package in "$scratch"/apt/archives/*.deb; do dpkg-deb --extract "$package" "$root"; done
}

# That Python needs its suite's C library, and so does the Node that embeds it.
relink() {
  local loader libraries
  loader=$(find "$root/usr/lib" -type f -name 'ld-linux*' -print -quit)
  libraries=$(dirname "$loader")
  cp "$(node -p process.execPath)" "$root/usr/bin/node"
  local patchelf=("$loader" --library-path "$libraries" "$root/usr/bin/patchelf")
  for program in node "$python"; do
    # In one step, or in the other order, the result crashes.
    "${patchelf[@]}" --force-rpath --set-rpath "$libraries" "$root/usr/bin/$program"
    "${patchelf[@]}" --set-interpreter "$loader" "$root/usr/bin/$program"
  done
  mkdir "$scratch/bin"
  ln -s "$root/usr/bin/node" "$scratch/bin/node"
  ln -s "$root/usr/bin/$python" "$scratch/bin/python3"
}

if [[ ! -d $scratch/bin ]]; then
  fetch
  relink
fi

npm run --silent build
export PATH="$scratch/bin:$PATH"
unset VIRTUAL_ENV
python3 --version

if (($# > 0)); then
  npx vitest run "$@"
else
  npx vitest run --testNamePattern "^'python' " test/conformance
  npx vitest run test/hosts/{python,async,process}
fi
