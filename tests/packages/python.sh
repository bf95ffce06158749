#!/usr/bin/env bash
# Installs the wheel where there is no other Python package.
# shellcheck source=tests/packages/common.sh
source "$(dirname "$0")/common.sh"
need wheel

wheel=$(package 'hodo-*.whl')
try_python_package "$wheel"
