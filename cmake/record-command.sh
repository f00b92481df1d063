#!/bin/sh
# Stands in front of a compiler's command line, and writes its words into the output file instead.
previous=
for word in "$@"; do
  [ "$previous" != -o ] || output=$word
  previous=$word
done
printf '%s\n' "$@" >"$output"
