status=0
summary=$(harness compare --no-worse-than 2% --undecided pass --markdown --html comparison.html \
    -- "$1" "$2") || status=$?
printf '%s\n' "$summary" | tee -a "${GITHUB_STEP_SUMMARY:-comparison.md}"
exit "$status"
