import start from "engine";

import { unlistedController, type Reply, type Request } from "./messages.ts";

const slots = { request: 0, program: 1 };
const parts = new Map<string, Uint8Array<ArrayBuffer>>();

function reply(message: Reply): void {
    postMessage(message);
}

function textOf(part: string): string {
    return new TextDecoder().decode(parts.get(part));
}

const started = start({
    onProgress: (share) => reply({ kind: "progress", share }),
    onPart: (name, bytes) => parts.set(name, bytes),
});

async function smooth({ program, outputName, settings }: Request): Promise<Reply> {
    const engine = await started;
    const put = (slot: number, bytes: Uint8Array): void => {
        // First, since making room may replace the heap.
        const address = engine._make_room(slot, bytes.length);
        if (address === 0)
            throw new Error("it is too large for a browser; the hodo command has no such limit");
        engine.HEAPU8.set(bytes, address);
    };
    const controller = settings.controller === unlistedController ? "" : settings.controller;
    put(slots.program, new Uint8Array(await program.arrayBuffer()));
    put(
        slots.request,
        new TextEncoder().encode(JSON.stringify({ ...settings, controller, name: program.name, outputName })),
    );
    parts.clear();
    engine._smooth_program();
    const output = parts.get("output");
    if (!output) return { kind: "failed", message: textOf("error") };
    return { kind: "done", output: new Blob([output]), report: textOf("report") };
}

function failure(subject: string): (error: unknown) => void {
    return (error) =>
        reply({
            kind: "failed",
            message: `${subject}: ${error instanceof Error ? error.message : String(error)}`,
        });
}

started.then((engine) => {
    engine._list_controllers();
    reply({ kind: "controllers", names: textOf("controllers").trim().split(" ").concat(unlistedController) });
}, failure("hodo cannot start in this browser"));

onmessage = ({ data }: MessageEvent<Request>) => {
    smooth(data).then(reply, failure(data.program.name));
};
