#!/usr/bin/env bash
# Installs what is missing, then builds, serves, tests or benchmarks mapmend.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")"

source scripts/setup.sh
source scripts/wasm.sh
source scripts/test.sh

usage() {
  cat >&2 <<'TEXT'
usage: ./build.sh COMMAND
  serve                build, then serve the page on loopback (PORT, default 8080)
  dev                  serve the page, and rebuild and reload it on every change
  test                 build, then run every check
  test PART [PATTERN]  run the rust, node, browser or package tests, or those that match
  lint                 run the formatters' checks, the linters and the type checker
  bench [NAME…]        build, then run all benchmarks or those named
  pictures [SCENE…]    build, then take the manual's pictures again
  build                build the wasm, the package, and the page with its manual
  package              build the wasm and the package
  quick [package]      the same two, with a wasm that is larger but builds in seconds
TEXT
  exit 2
}

# build_package release|quick
build_package() {
  need_node_modules
  # The notices of the crates need cargo even when the wasm is cached.
  has cargo || need_wasm_toolchain
  build_wasm "$1"
  npx tsx pkg/build.ts
}

build_manual() { npx tsx docs/site/build.ts; }

# build_page release|quick
build_page() {
  build_package "$1"
  build_manual
  npx vite build www --logLevel warn
}

case "${1:-}" in
  package) build_package release ;;
  build) build_page release ;;
  quick) if [ "${2:-}" = package ]; then build_package quick; else build_page quick; fi ;;
  serve)
    build_page release
    exec npx vite preview www --host 127.0.0.1 --port "${PORT:-8080}"
    ;;
  dev)
    build_package quick
    build_manual
    exec npx vite www --port "${PORT:-8080}"
    ;;
  lint)
    build_package quick
    lint
    ;;
  pictures)
    need_test_tools
    build_page quick
    npx tsx docs/site/pictures.ts "${@:2}"
    ;;
  test) run_tests "${@:2}" ;;
  bench)
    need_test_tools
    build_page release
    npx tsx tests/bench/main.ts "${@:2}"
    ;;
  *) usage ;;
esac
