import init from "./host/__init__.py" with { type: "text" };
import api from "./host/api.py" with { type: "text" };
import boot from "./host/boot.py" with { type: "text" };
import cache from "./host/cache.py" with { type: "text" };
import channel from "./host/channel.py" with { type: "text" };
import clock from "./host/clock.py" with { type: "text" };
import line_builder from "./host/line_builder.py" with { type: "text" };
import loader from "./host/loader.py" with { type: "text" };
import main from "./host/main.py" with { type: "text" };
import responses from "./host/responses.py" with { type: "text" };
import supervisor from "./host/supervisor.py" with { type: "text" };

export const BOOT_SOURCE: string = boot;

/** Each comes after those that it imports. */
const MODULES = { channel, supervisor, line_builder, clock, cache, api, loader, responses, main };

/** The line that boot.py reads. */
export function hostModules(): string {
  const modules = Object.entries(MODULES).map(([name, source]) => [`_lpkit.${name}`, source]);
  return `${JSON.stringify([["_lpkit", init], ...modules])}\n`;
}
