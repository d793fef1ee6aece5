# Finds or installs the tools that build.sh needs. Sourced by it.

# Slow builds are kept outside the checkout, so that a fresh clone can use them.
CACHE="${MAPMEND_CACHE:-${XDG_CACHE_HOME:-$HOME/.cache}/mapmend}"

say() { printf 'mapmend: %s\n' "$*" >&2; }
fail() { say "$*" && exit 1; }
has() { command -v "$1" >/dev/null 2>&1; }
digest() { if has sha256sum; then sha256sum; else shasum -a 256; fi | cut -c1-20; }

# debian_install WHAT PACKAGE…
debian_install() {
  local sudo=""
  has apt-get || fail "Please install $1, then run this again."
  say "Installing $1 from Debian's packages: ${*:2}"
  [ "$(id -u)" = 0 ] || sudo=sudo
  [ -n "${APT_UPDATED:-}" ] || $sudo apt-get update -qq >&2
  APT_UPDATED=1
  $sudo env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "${@:2}" >&2
}

need_node_modules() {
  has npm || fail "Please install Node.js 20.19 or later, with npm."
  local stamp=node_modules/.mapmend-lock wanted
  wanted=$(digest <package-lock.json)
  [ "$(cat $stamp 2>/dev/null)" != "$wanted" ] || return 0
  # npm has installed everything already when it calls this from `prepare`.
  if [ "${npm_lifecycle_event:-}" != prepare ] || [ ! -x node_modules/.bin/tsx ]; then
    npm ci --ignore-scripts --include=dev --no-audit --no-fund --dry-run=false >&2
  fi
  echo "$wanted" >$stamp
}

has_std_source() { [ -d "$("$1" --print sysroot 2>/dev/null)/lib/rustlib/src/rust/library" ]; }

# Shared memory needs the standard library rebuilt from source. Sets WASM_PATH, on which cargo can
# do that, and WASM_LINKER.
need_wasm_toolchain() {
  [ -z "${WASM_PATH:-}" ] || return 0
  if has_std_source rustc || { ! has_std_source /usr/bin/rustc && rustup component add rust-src >/dev/null 2>&1; }; then
    WASM_PATH=$PATH
  else
    has_std_source /usr/bin/rustc ||
      debian_install "a Rust toolchain with rust-src (rustup cannot add it here)" \
        rustc-web cargo-web rust-web-src rust-web-clippy
    WASM_PATH=/usr/bin:$PATH
  fi
  local tools llvm
  tools="$(PATH=$WASM_PATH rustc --print target-libdir)/../bin"
  WASM_LINKER=rust-lld
  if [ ! -x "$tools/rust-lld" ]; then
    llvm=$(PATH=$WASM_PATH rustc -vV | sed -n 's/^LLVM version: \([0-9]*\).*/\1/p')
    WASM_LINKER=wasm-ld-$llvm
    has "$WASM_LINKER" || debian_install "LLVM's wasm linker" "lld-$llvm"
  fi
}

# Sets WASM_BINDGEN to a program of exactly the locked version.
need_wasm_bindgen() {
  local version
  version=$(sed -n '/^name = "wasm-bindgen"$/{n;s/version = "\(.*\)"/\1/p;}' Cargo.lock)
  WASM_BINDGEN=wasm-bindgen
  [ "$(wasm-bindgen --version 2>/dev/null)" != "wasm-bindgen $version" ] || return 0
  WASM_BINDGEN=$CACHE/wasm-bindgen-$version/bin/wasm-bindgen
  [ ! -x "$WASM_BINDGEN" ] || return 0
  say "Building wasm-bindgen $version, once. This takes a few minutes."
  PATH=$WASM_PATH cargo install wasm-bindgen-cli --version "$version" --bin wasm-bindgen --debug \
    --root "$CACHE/wasm-bindgen-$version" >&2
}

need_rust_linters() {
  need_wasm_toolchain
  cargo fmt --version >/dev/null 2>&1 || rustup component add rustfmt || debian_install rustfmt rustfmt-web
  cargo clippy --version >/dev/null 2>&1 || rustup component add clippy || debian_install clippy rust-web-clippy
  [ "$WASM_PATH" = "$PATH" ] || [ -x /usr/bin/cargo-clippy ] || debian_install clippy rust-web-clippy
}

need_test_tools() {
  [ -n "${CHROMIUM:-}" ] || has chromium || has chromium-browser || has google-chrome ||
    debian_install "Chromium (or set CHROMIUM to its path)" chromium fonts-dejavu-core
  [ -n "${FIREFOX:-}" ] || has firefox-esr || has firefox ||
    debian_install "Firefox (or set FIREFOX to its path)" firefox-esr
  has gdalwarp || debian_install GDAL gdal-bin
  has cs2cs || debian_install PROJ proj-bin
}
