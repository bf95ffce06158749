import start, { type Engine } from "engine";
import binary from "engine-binary";

import type { Hooks, Program, Task } from "../api.d.ts";

export class HodoError extends Error {
    override readonly name = "HodoError";

    constructor(
        message: string,
        readonly line = 0,
    ) {
        super(message);
    }
}

/** What the engine has sent, by name. */
export class Parts extends Map<string, Uint8Array<ArrayBuffer>> {
    text(name: string): string {
        return new TextDecoder("utf-8", { ignoreBOM: true }).decode(this.get(name));
    }

    json<Value>(name: string): Value {
        return JSON.parse(this.text(name)) as Value;
    }
}

let compiled: Promise<WebAssembly.Module> | undefined;

/** Each job gets an engine of its own, since the memory of one never shrinks. */
export async function runEngine(
    job: (engine: Engine) => void,
    onProgress?: Hooks["onProgress"],
): Promise<Parts> {
    const module = await (compiled ??= WebAssembly.compile(binary));
    const parts = new Parts();
    const thrown: unknown[] = [];
    const engine = await new Promise<Engine>((resolve, reject) => {
        start({
            instantiateWasm(imports, take) {
                WebAssembly.instantiate(module, imports).then(take, reject);
                return {};
            },
            onProgress(share) {
                try {
                    onProgress?.(share);
                } catch (error) {
                    thrown.push(error);
                }
                return thrown.length === 0;
            },
            onPart: (name, bytes) => parts.set(name, bytes),
        }).then(resolve, reject);
    });
    job(engine);
    if (thrown.length > 0) throw thrown[0];
    if (parts.has("error")) throw new HodoError(parts.text("error"), Number(parts.text("line")));
    return parts;
}

/** JSON would turn these into null or {}, and hodo would then take its default without a word. */
function strictly(key: string, value: unknown): unknown {
    if (value instanceof Map) return Object.fromEntries(value);
    if (typeof value === "function" || (typeof value === "number" && !Number.isFinite(value)))
        throw new HodoError(`${key}: this is no value that hodo can take`);
    return value;
}

export function perform(
    task: Task,
    programs: Program[],
    { onProgress, name = "", labels = {}, ...options }: Hooks,
    { secondName = "", outputName = "", report = false } = {},
): Promise<Parts> {
    return runEngine((engine) => {
        const names = [name, secondName].slice(0, programs.length);
        const request = JSON.stringify({ task, names, outputName, report, labels, options }, strictly);
        for (const [slot, content] of [request, ...programs].entries()) {
            if (
                typeof content !== "string" &&
                !(ArrayBuffer.isView(content) && content.BYTES_PER_ELEMENT === 1)
            )
                throw new HodoError("a program is a string or a Uint8Array");
            const bytes = typeof content === "string" ? new TextEncoder().encode(content) : content;
            // First, since making room may replace the heap.
            const address = engine._make_room(slot, bytes.length);
            if (address === 0)
                throw new HodoError(
                    "the program is too large for WebAssembly; the hodo command has no such limit",
                );
            engine.HEAPU8.set(bytes, address);
        }
        engine._perform();
    }, onProgress);
}
