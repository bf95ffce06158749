#!/usr/bin/env bash
# Installs the npm tarball in a new project, and uses it from TypeScript, as a module and with require.
# shellcheck source=tests/packages/common.sh
source "$(dirname "$0")/common.sh"
need_node_tools

tarball=$(package 'hodo-*.tgz')
echo '{"private": true, "type": "module"}' >package.json
npm install --silent --offline --no-audit "$tarball"

cp "$root/tests/packages/npm_user.mts" .
"$root/node_modules/.bin/tsc" --strict --module nodenext --target es2022 --types node --typeRoots "$root/node_modules/@types" npm_user.mts
hodo smooth "$SAMPLES/mould.nc" -c grbl -q -o - --json figures.json >/dev/null
node --test-reporter=spec npm_user.mjs
expect_commands_bytes imported.nc

node --input-type=commonjs -e 'require("hodo").smooth(fs.readFileSync(process.env.SAMPLES + "/mould.nc"), {controller: "grbl"})
    .then(({bytes}) => fs.writeFileSync("required.nc", bytes))'
expect_commands_bytes required.nc
