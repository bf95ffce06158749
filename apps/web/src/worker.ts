import { describeOptions, smooth } from "hodo";

import type { ReportData } from "../../report/src/model/data.ts";
import type { Reply, Request } from "./messages.ts";

function reply(message: Reply): void {
    postMessage(message);
}

async function bytesOf(file: File): Promise<Uint8Array> {
    try {
        return new Uint8Array(await file.arrayBuffer());
    } catch {
        throw new Error(`${file.name}: it has changed or moved since it was chosen; choose it again`);
    }
}

async function answer({ program, options }: Request): Promise<Reply> {
    const { bytes, report } = await smooth(await bytesOf(program), {
        ...options,
        name: program.name,
        report: true,
        onProgress: (share) => reply({ kind: "progress", share }),
    });
    return {
        kind: "done",
        output: new Blob([bytes as Uint8Array<ArrayBuffer>]),
        report: report as ReportData,
    };
}

function failure(lead: string): (error: unknown) => void {
    return (error) =>
        reply({ kind: "failed", message: lead + (error instanceof Error ? error.message : String(error)) });
}

describeOptions().then(
    ({ smooth }) => reply({ kind: "options", options: smooth }),
    failure("hodo cannot start in this browser: "),
);

onmessage = ({ data }: MessageEvent<Request>) => {
    answer(data).then(reply, failure(""));
};
