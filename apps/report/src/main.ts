// The entry of the stand-alone report.
import { element, fill } from "./dom.ts";
import type { ReportData } from "./model/data.ts";
import { showReport } from "./report.ts";

const data = JSON.parse(document.getElementById("data")?.textContent ?? "") as ReportData;
const names = data.programs.map(({ name }) => name);
const title = data.command === "compare-programs" ? names.join(" and ") : names[0];
document.title = `${title} – hodo report`;

const root = element("main");
const settings = [data.controller.name, data.goal, data.method, data.units].map(
    (text) => text && element("span", "chip", text),
);
const masthead = element(
    "header",
    "masthead",
    element("b", "brand", "hodo"),
    element("span", "subject", title),
    element("span", "chips", ...settings),
);
fill(document.body, masthead, root);
showReport(root, data, new AbortController().signal);
