#!/bin/sh
# A gate for CI. It fails if a benchmark has clearly become more than 2% worse.
#
#   examples/ci/gate.sh BEFORE AFTER
#
# Each is a benchmark tool's result file, or a folder with one such file for each time it was run.
# The summary is Markdown for a pull request, and comparison.html is a page to keep.
set -eu

# A few noisy timings seldom prove that a change is under 2%, so undecided rows pass.
exec harness compare --no-worse-than 2% --undecided pass --markdown --html comparison.html \
    -- "$1" "$2" >>"${GITHUB_STEP_SUMMARY:-comparison.md}"
