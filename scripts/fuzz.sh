#!/usr/bin/env bash
# Usage: scripts/fuzz.sh [SECONDS [READER...]]
# Fuzzes the readers (touchstone, csv, npz, mat, study; default: all) for SECONDS each (default: 60) with libFuzzer
# and the address and undefined-behaviour sanitizers. An input that breaks one is left in build/fuzz/READER/findings;
# once the reader is fixed, add it to tests/fuzz/corpus/READER as good_* or bad_*, which the unit tests replay.
set -euo pipefail
# shellcheck source=scripts/common.sh
source "$(dirname "${BASH_SOURCE[0]}")/common.sh"

seconds=${1:-60}
[[ $seconds =~ ^[1-9][0-9]*$ ]] || { say "Usage: scripts/fuzz.sh [SECONDS [READER...]]" && exit 2; }
readers=("${@:2}")
known=(touchstone csv npz mat study)
((${#readers[@]} > 0)) || readers=("${known[@]}")
for reader in "${readers[@]}"; do
  [[ " ${known[*]} " == *" $reader "* ]] || { say "The readers are ${known[*]}." && exit 2; }
done

install_packages build test lint
CC=clang CXX=clang++ configure "$build/sanitize" -DPHSTUDY_TESTS=ON -DCMAKE_BUILD_TYPE=Sanitize
compile "$build/sanitize" --target fuzz_readers

status=0
for reader in "${readers[@]}"; do
  work=$build/fuzz/$reader
  mkdir -p "$work/corpus" "$work/findings"
  if PHSTUDY_READER=$reader OPENBLAS_NUM_THREADS=1 UBSAN_OPTIONS=print_stacktrace=1 \
    "$build/sanitize/bin/fuzz_readers" "$work/corpus" "$root/tests/fuzz/corpus/$reader" \
    -max_total_time="$seconds" -max_len=2048 -len_control=0 -timeout=10 -malloc_limit_mb=256 \
    -artifact_prefix="$work/findings/" >"$work/log" 2>&1; then
    echo "$reader: $(tail -n 1 "$work/log"), nothing found"
  else
    tail -n 40 "$work/log"
    echo "$reader: FAILED; see $work/log"
    status=1
  fi
done
exit "$status"
