#!/usr/bin/env bash
# Links the wasm without the JavaScript bindings that proj4rs and proj4wkt export of their own
# accord, which would keep unused code in it.
theirs='^(__wbindgen_describe_)?(__wbg_([gs]et_)?)?'
theirs+='((point|projection)_.*|(add_nadgrid|toProjstring|transform|main)(_[0-9a-f]+)?)$'
kept=()
while [ $# -gt 0 ]; do
  if [ "$1" = --export ] && [[ $2 =~ $theirs ]]; then shift; else kept+=("$1"); fi
  shift
done
exec "$CARGO_TARGET_WASM32_UNKNOWN_UNKNOWN_LINKER" "${kept[@]}"
