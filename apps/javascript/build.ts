// Usage: build FOLDER OUT/index.js ENGINE.js VERSION. Lays out the npm package, with the engine inside its script.
import { cpSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { pathToFileURL } from "node:url";

import { build } from "esbuild";

import type * as api from "./api.d.ts";

const [folder, output, engine, version] = process.argv.slice(2);
const inPackage = (name: string): string => join(dirname(output), name);

for (const [format, name] of [
    ["cjs", "index.cjs"],
    ["esm", "index.js"],
] as const)
    await build({
        entryPoints: [join(folder, "src/index.ts")],
        outfile: inPackage(name),
        format,
        bundle: true,
        target: "es2022",
        alias: { engine, "engine-binary": engine.replace(/js$/, "wasm") },
        loader: { ".wasm": "binary" },
        logLevel: "warning",
    });

const manifest = {
    name: "hodo",
    version,
    description: "G-code smoothing with Pythagorean-hodograph splines, as WebAssembly",
    license: "MIT",
    type: "module",
    main: "./index.cjs",
    module: "./index.js",
    types: "./index.d.ts",
    exports: { ".": { import: "./index.js", require: "./index.cjs" } },
    engines: { node: ">=18" },
    sideEffects: false,
};
writeFileSync(inPackage("package.json"), JSON.stringify(manifest, null, 2) + "\n");
cpSync(join(folder, "../../LICENSE"), inPackage("LICENSE"));
cpSync(join(folder, "../../docs/languages.md"), inPackage("README.md"));
cpSync(inPackage("../licenses"), inPackage("licenses"), { recursive: true });

const types = {
    flag: "boolean",
    text: "string",
    number: "number | string",
    list: "number | string | (number | string)[]",
    pairs: "Record<string, boolean | number | string | number[]> | string[]",
};

function propertyOf({ name, kind, help, choices }: api.OptionInfo): string {
    const type = choices.map((choice) => JSON.stringify(choice)).join(" | ") || types[kind];
    return `    /** ${help} */\n    ${name}?: ${type};\n`;
}

const options = await ((await import(pathToFileURL(output).href)) as typeof api).describeOptions();
const declarations = readFileSync(join(folder, "api.d.ts"), "utf8").replace(
    / *\/\/ options of (\w+)\n/g,
    (_, task: api.Task) => options[task].map(propertyOf).join(""),
);
for (const name of ["index.d.ts", "index.d.cts"]) writeFileSync(inPackage(name), declarations);
