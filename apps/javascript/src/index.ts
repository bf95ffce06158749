// The package. ../api.d.ts has its types and says what each function does.
import type * as api from "../api.d.ts";
import { perform, runEngine } from "./engine.ts";

export { HodoError } from "./engine.ts";

export const smooth: typeof api.smooth = async (program, { outputName, report, ...options } = {}) => {
    const parts = await perform("smooth", [program], options, { outputName, report });
    return {
        get text() {
            return parts.text("output");
        },
        bytes: parts.get("output")!,
        figures: parts.json("figures"),
        ...(report && { report: parts.json("report") }),
    };
};

export const verify: typeof api.verify = async (original, changed, { changedName, ...options } = {}) => {
    const parts = await perform("verify", [original, changed], options, { secondName: changedName });
    const figures = parts.json<api.Figures>("figures");
    return { passed: figures.passed === true, figures };
};

export const simulate: typeof api.simulate = async (program, options = {}) => ({
    figures: (await perform("simulate", [program], options)).json("figures"),
});

export const compare: typeof api.compare = async (program, { other, ...options } = {}) => ({
    figures: (await perform("compare", other === undefined ? [program] : [program, other], options)).json(
        "figures",
    ),
});

export const describeOptions: typeof api.describeOptions = async () =>
    (await runEngine((engine) => engine._describe_options())).json("options");
