#!/usr/bin/env bash
# Has pip build and install the last commit by its git URL, with Debian's build tools.
# shellcheck source=tests/packages/common.sh
source "$(dirname "$0")/common.sh"
need build python wheel git

try_python_package "git+file://$root@$(git -C "$root" rev-parse HEAD)" --system-site-packages
