export { summaryAsPage } from "./page.ts";
export { Plotter } from "./plotter.ts";
export { plotsAsText } from "./terminal.ts";
