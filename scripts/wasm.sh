# Builds the wasm into pkg/wasm. Sourced by build.sh. A correction needs `plain`, or `threads` with
# shared memory. `tools` is `plain` with everything else, and is fetched only when used.

# wasm_cargo plain|threads|tools COMMAND [ARGUMENT…]
wasm_cargo() {
  local flavour=$1 features=wasm folder=plain flags="-Ctarget-feature=+simd128"
  need_wasm_toolchain
  if [ "$flavour" = threads ]; then
    features=wasm,threads folder=threads
    flags+=",+atomics,+bulk-memory"
    for argument in --shared-memory --max-memory=4294967296 --import-memory \
      --export=__wasm_init_tls --export=__tls_size --export=__tls_align --export=__tls_base; do
      flags+=" -Clink-arg=$argument"
    done
  fi
  [ "$flavour" != tools ] || features=wasm-tools
  WASM_TARGET=$CACHE/target-$folder
  # Checkouts share the target folder, and cargo tells sources apart only by their time.
  touch src/lib.rs
  PATH=$WASM_PATH RUSTC_BOOTSTRAP=1 RUSTFLAGS=$flags \
    CARGO_TARGET_WASM32_UNKNOWN_UNKNOWN_LINKER=$WASM_LINKER CARGO_TARGET_DIR=$WASM_TARGET \
    cargo "$2" --locked --release --features $features --target wasm32-unknown-unknown \
    -Zbuild-std=std,panic_abort "${@:3}" >&2
}

build_wasm() {
  local key built flavour release
  key=$({ find src -type f | LC_ALL=C sort | xargs cat && cat build.rs Cargo.toml Cargo.lock scripts/wasm.sh; } | digest)
  for flavour in plain threads tools; do
    built=$CACHE/wasm/$flavour-$key
    if [ ! -d "$built" ]; then
      say "Building the $flavour wasm."
      need_wasm_toolchain
      need_wasm_bindgen
      # As a cdylib alone, what the bindings do not reach is never compiled.
      wasm_cargo $flavour rustc --lib --crate-type cdylib
      release=$WASM_TARGET/wasm32-unknown-unknown/release
      "$WASM_BINDGEN" --target web --omit-default-module-path --remove-name-section \
        --remove-producers-section --out-dir "$built.$$" \
        "$release/mapmend.wasm"
      cp "$(ls -t "$release"/build/mapmend-*/out/epsg.txt | head -n 1)" "$built.$$"
      mv "$built.$$" "$built"
    fi
    rm -rf pkg/wasm/$flavour
    mkdir -p pkg/wasm
    cp -R "$built" pkg/wasm/$flavour
  done
  find "$CACHE/wasm" -mindepth 1 -maxdepth 1 -mtime +7 ! -name "*-$key" -exec rm -rf {} +
}
