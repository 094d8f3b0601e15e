#!/usr/bin/env bash
# The packages hold no executable, so the sample travels with symbols that have no machine code in them.
# Needs llvm-objcopy and Breakpad's dump_syms.
set -euo pipefail
cd "$(dirname "$0")/../media/sample"

llvm-objcopy --only-keep-debug build/ledger - | gzip -9n >symbols/ledger.debug.gz
# A debug file leaves the unwind data behind in the executable.
dump_syms build/ledger | grep -E '^(MODULE|INFO CODE_ID|STACK) ' >symbols/ledger.sym
