// Usage: build FOLDER OUT.html PACKAGE.js. Makes the page in FOLDER one file, with its worker and the npm package.
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";

import { bundle, inlined } from "../report/bundle.ts";

const [folder, output, hodo] = process.argv.slice(2);
const worker = await bundle(join(folder, "src/worker.ts"), { alias: { hodo } });
const define = {
    WORKER_SOURCE: JSON.stringify(worker.script),
    SAMPLE_PROGRAM: JSON.stringify(readFileSync(join(folder, "../../samples/mould.nc"), "utf8")),
};
writeFileSync(
    output,
    inlined(join(folder, "page.html"), await bundle(join(folder, "src/main.ts"), { define })),
);
