// Modules that ../build.ts supplies.

/** The C++, as Emscripten wraps it. See ../engine.cpp. */
declare module "engine" {
    export interface Engine {
        HEAPU8: Uint8Array;
        _make_room(slot: number, size: number): number;
        _describe_options(): void;
        _perform(): void;
    }
    export default function start(hooks: {
        instantiateWasm(imports: WebAssembly.Imports, take: (instance: WebAssembly.Instance) => void): object;
        onProgress(share: number): boolean;
        onPart(name: string, bytes: Uint8Array<ArrayBuffer>): void;
    }): Promise<Engine>;
}

declare module "engine-binary" {
    const bytes: Uint8Array<ArrayBuffer>;
    export default bytes;
}
