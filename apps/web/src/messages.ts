// What the page and its worker say to each other.
import type { OptionInfo, SmoothOptions } from "hodo";

import type { ReportData } from "../../report/src/model/data.ts";

export interface Request {
    program: File;
    options: SmoothOptions;
}

export type Reply =
    | { kind: "options"; options: OptionInfo[] }
    | { kind: "progress"; share: number }
    | { kind: "done"; output: Blob; report: ReportData }
    | { kind: "failed"; message: string };
