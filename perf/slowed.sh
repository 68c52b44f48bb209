#!/usr/bin/env bash
# Runs $X2STREAM, then stays busy for 15 % of the time that took: a known slowdown for `Compare revision` to catch.
set -eu

start_us=${EPOCHREALTIME/[.,]/}
"${X2STREAM:?must name the executable to slow down}" "$@"
end_us=$((start_us + (${EPOCHREALTIME/[.,]/} - start_us) * 115 / 100))
while ((${EPOCHREALTIME/[.,]/} < end_us)); do :; done
