// What ../build.ts supplies.

declare const WORKER_SOURCE: string;
declare const SAMPLE_PROGRAM: string;
