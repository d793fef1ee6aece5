# Builds the two wasm flavours into pkg/wasm. Sourced by build.sh.

# wasm_cargo plain|threads COMMAND [ARGUMENT…]
wasm_cargo() {
  local flavour=$1 features=wasm flags="-Ctarget-feature=+simd128"
  need_wasm_toolchain
  if [ "$flavour" = threads ]; then
    features=wasm,threads
    flags+=",+atomics,+bulk-memory"
    for argument in --shared-memory --max-memory=4294967296 --import-memory \
      --export=__wasm_init_tls --export=__tls_size --export=__tls_align --export=__tls_base; do
      flags+=" -Clink-arg=$argument"
    done
  fi
  # Checkouts share the target folder, and cargo tells sources apart only by their time.
  touch src/lib.rs
  PATH=$WASM_PATH RUSTC_BOOTSTRAP=1 RUSTFLAGS=$flags \
    CARGO_TARGET_WASM32_UNKNOWN_UNKNOWN_LINKER=$WASM_LINKER CARGO_TARGET_DIR=$CACHE/target-$flavour \
    cargo "$2" --locked --release --features $features --target wasm32-unknown-unknown \
    -Zbuild-std=std,panic_abort "${@:3}" >&2
}

build_wasm() {
  local key built flavour
  key=$({ find src -type f | LC_ALL=C sort | xargs cat && cat Cargo.toml Cargo.lock scripts/wasm.sh; } | digest)
  for flavour in plain threads; do
    built=$CACHE/wasm/$flavour-$key
    if [ ! -d "$built" ]; then
      say "Building the $flavour wasm."
      need_wasm_toolchain
      need_wasm_bindgen
      wasm_cargo $flavour build
      "$WASM_BINDGEN" --target web --omit-default-module-path --remove-name-section \
        --remove-producers-section --out-dir "$built.$$" \
        "$CACHE/target-$flavour/wasm32-unknown-unknown/release/mapmend.wasm"
      mv "$built.$$" "$built"
    fi
    rm -rf pkg/wasm/$flavour
    mkdir -p pkg/wasm
    cp -R "$built" pkg/wasm/$flavour
  done
  find "$CACHE/wasm" -mindepth 1 -maxdepth 1 -mtime +7 ! -name "*-$key" -exec rm -rf {} +
}
