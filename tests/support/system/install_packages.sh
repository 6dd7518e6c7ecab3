#!/bin/sh
# Installs Chromium and Postgres for the tests, where they are absent.
set -eu

missing=$(.venv/bin/python -m tests.support.system.missing)
[ -n "$missing" ] || exit 0

if command -v apt-get >/dev/null; then
    sudo=$([ "$(id -u)" = 0 ] || echo sudo)
    echo "Installing $missing"
    $sudo apt-get update -qq
    # shellcheck disable=SC2086
    $sudo env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends $missing
    exit
fi

case $missing in *chromium*) .venv/bin/playwright install chromium ;; esac
case $missing in *postgresql*) echo "Postgres is not installed, so its tests will be skipped." >&2 ;; esac
