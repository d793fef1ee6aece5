#!/usr/bin/env bash
# Links the `published` wasm. proj4rs and proj4wkt export JavaScript bindings of their own, which
# would keep all their code in it.
theirs='(^|_)(point|projection)_|(add_nadgrid|toProjstring|transform|main)(_[0-9a-f]+)?$'
kept=()
while [ $# -gt 0 ]; do
  if [ "$1" = --export ] && [[ $2 =~ $theirs ]]; then shift; else kept+=("$1"); fi
  shift
done
exec "$CARGO_TARGET_WASM32_UNKNOWN_UNKNOWN_LINKER" "${kept[@]}"
