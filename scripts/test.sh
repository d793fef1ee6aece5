# The checks. Sourced by build.sh.

lint() {
  need_rust_linters
  cargo fmt --check
  cargo clippy --locked --all-targets --features threads -- -D warnings
  wasm_cargo quick plain-tools clippy -- -D warnings
  npx biome ci --error-on-warnings
  npx tsc -p pkg
  npx tsc -p www
  npx tsc -p docs/site
}

# test_rust [PATTERN]
test_rust() {
  # The tests on real maps are marked as ignored.
  local flags=(-- ${MAPMEND_DATA:+--include-ignored})
  if [ -n "${1:-}" ]; then
    cargo test --locked --features threads --tests "${flags[@]}" "$1"
  else
    cargo test --locked --features threads "${flags[@]}"
    cargo run --locked --features threads --example correct
  fi
}

node_test() { node --import tsx --test --test-concurrency=2 --test-reporter=spec "$@"; }

# test_folder FOLDER [PATTERN] runs the files whose names match, or else the tests whose names do.
test_folder() {
  local files=(tests/"$1"/*.test.ts) pattern=${2:-.} matching
  if matching=$(cd "tests/$1" && ls -- *.test.ts | grep -E -- "$pattern"); then
    node_test $(printf "tests/$1/%s\n" $matching)
  elif matching=$(grep -lE -- "$pattern" "${files[@]}"); then
    node_test --test-name-pattern="$pattern" $matching
  else
    fail "No file or test in tests/$1 matches $pattern."
  fi
}

# Packs the package as it is built, once for all tests.
pack_for_tests() {
  mkdir -p target
  MAPMEND_TARBALL=$PWD/target/$(npm pack --ignore-scripts --silent --pack-destination target | tail -n 1)
  export MAPMEND_TARBALL
}

# run_tests [PART [PATTERN]]
run_tests() {
  [ -n "${MAPMEND_DATA:-}" ] || say "MAPMEND_DATA is not set: tests on real maps are skipped."
  case "${1:-}" in
    rust)
      need_gis_tools
      has cargo || need_wasm_toolchain
      test_rust "${2:-}"
      ;;
    node)
      need_gis_tools
      need_image_tools
      build_package quick
      test_folder "$@"
      ;;
    browser)
      need_test_tools
      build_page quick
      test_folder "$@"
      ;;
    package)
      need_test_tools
      build_package release
      pack_for_tests
      test_folder "$@"
      ;;
    "")
      need_test_tools
      build_page release
      lint
      test_rust
      pack_for_tests
      node_test tests/{browser,package,node}/*.test.ts
      ;;
    *) usage ;;
  esac
}
