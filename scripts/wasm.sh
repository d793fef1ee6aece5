# Builds the wasm into pkg/wasm. Sourced by build.sh. A correction needs `plain`, or `threads` with
# shared memory. `plain-tools` and `threads-tools` have everything else too, and are fetched only
# when used. `published` only reads annotations and projects, so that a viewer needs no tools.

# wasm_cargo release|quick FLAVOUR COMMAND [ARGUMENT…]
# Sets WASM_OUTPUT to the folder of its results.
wasm_cargo() {
  local profile=$1 flavour=$2 features=wasm-core folder=${2%-tools} flags="-Ctarget-feature=+simd128" target
  need_wasm_toolchain
  [ "$flavour" = "$folder" ] || features=wasm-tools
  [ "$flavour" != published ] || features=wasm folder=plain
  if [ "$folder" = threads ]; then
    features+=,threads
    flags+=",+atomics,+bulk-memory"
    for argument in --shared-memory --max-memory=4294967296 --import-memory \
      --export=__wasm_init_tls --export=__tls_size --export=__tls_align --export=__tls_base; do
      flags+=" -Clink-arg=$argument"
    done
  fi
  target=$PWD/target/wasm-$folder
  if [ "$profile" = release ]; then
    target=$CACHE/target-$folder
    # Checkouts share the cache, and cargo would tell their sources apart only by their times.
    rm -rf "$target"/{,*/}release/.fingerprint/mapmend-*
    # Size counts in a first download. The libraries' generic code is still optimised with our own.
    for argument in opt-level=2 'package."*".opt-level="s"' package.zlib-rs.opt-level=3; do
      set -- "$@" --config "profile.release.$argument"
    done
    set -- "$@" -- -Clinker="$PWD/scripts/link-wasm.sh" -Clinker-flavor=wasm-ld
    if [ "$flavour" = published ]; then
      set -- "$@" -Copt-level=z
    else
      # Less inlining saves size too. At 50, as for "s", fitting `smooth` takes a third longer.
      set -- "$@" -Cllvm-args=-inline-threshold=120
    fi
  fi
  WASM_OUTPUT=$target/wasm32-unknown-unknown/$profile
  PATH=$WASM_PATH RUSTC_BOOTSTRAP=1 RUSTFLAGS=$flags \
    CARGO_TARGET_WASM32_UNKNOWN_UNKNOWN_LINKER=$WASM_LINKER CARGO_TARGET_DIR=$target \
    cargo "$3" --locked --profile "$profile" --features $features --target wasm32-unknown-unknown \
    -Zbuild-std=std,panic_abort "${@:4}" >&2
}

# Names what the wasm is built from. Tests and the words of comments do not reach it.
source_key() {
  {
    find src -type f ! -path '*/tests/*' ! -name '*tests.rs' | LC_ALL=C sort | xargs cat
    cat build.rs Cargo.toml Cargo.lock scripts/{wasm,link-wasm}.sh
  } | LC_ALL=C sed 's|^ *//.*||' | digest
}

# compile_wasm PROFILE FLAVOUR FOLDER
compile_wasm() {
  say "Building the $2 wasm ($1)."
  need_wasm_toolchain
  need_wasm_bindgen
  # As a cdylib alone, what the bindings do not reach is never compiled.
  wasm_cargo "$1" "$2" rustc --lib --crate-type cdylib
  "$WASM_BINDGEN" --target web --omit-default-module-path --remove-name-section \
    --remove-producers-section --out-dir "$3.$$" "$WASM_OUTPUT/mapmend.wasm"
  cp "$(ls -t "$WASM_OUTPUT"/build/mapmend-*/out/epsg.txt | head -n 1)" "$3.$$"
  mv "$3.$$" "$3"
}

# build_wasm release|quick
build_wasm() {
  local key flavour built larger
  key=$(source_key)
  for flavour in plain threads plain-tools threads-tools published; do
    built=$CACHE/wasm/$flavour-$key
    if [ "$1" = quick ] && [ ! -d "$built" ]; then
      # The builds with tools stand in for those without.
      larger=${flavour/published/plain}
      larger=${larger%-tools}-tools
      built=target/wasm-quick/$larger-$key
      [ -d "$built" ] || { rm -rf "${built%-*}"-* && compile_wasm quick "$larger" "$built"; }
    fi
    [ -d "$built" ] || compile_wasm release $flavour "$built"
    rm -rf pkg/wasm/$flavour
    mkdir -p pkg/wasm
    cp -R "$built" pkg/wasm/$flavour
  done
  [ ! -d "$CACHE/wasm" ] ||
    find "$CACHE/wasm" -mindepth 1 -maxdepth 1 -mtime +7 ! -name "*-$key" -exec rm -rf {} +
}
