#!/bin/sh
set -eu

# numba reads its cache only from a folder that it can write to.
mkdir -p "$NUMBA_CACHE_DIR"
cp -R "$(dirname "$0")/kernels/." "$NUMBA_CACHE_DIR"

exec offer-engine "$@"
