#!/bin/sh
# Prints the checkout's commit, with "-dirty" if any of the given paths differs from it.
# Prints nothing outside a checkout, even in a copy that lies within another project's.
[ -e .git ] || exit 0
commit=$(git rev-parse --quiet --verify HEAD 2>/dev/null) || exit 0
# No locks, so that "sudo make install" leaves no file of root's in .git.
changes=$(git --no-optional-locks status --porcelain --untracked-files=normal -- "$@") || exit 0
echo "$commit${changes:+-dirty}"
