import process from "node:process";
import { lpkit, scratch } from "../support/run.ts";

export const PASS_THROUGH = `
SETTERS = {float: "float64_field", bool: "bool_field", int: "int64_field", str: "string_field"}
def process_writes(api, batches, args):
    for batch in batches:
        for row in batch["rows"]:
            line = LineBuilder(batch["table_name"]).time_ns(row.pop("time"))
            for key, value in row.items():
                getattr(line, "tag" if key == "host" else SETTERS[type(value)])(key, value)
            api.write(line)
`;

/** Runs lpkit in a folder that holds the files, of which p.py is the plugin. */
export async function withPlugin(files, args, options = {}) {
  using folder = scratch(typeof files === "string" ? { "p.py": files } : files);
  return await lpkit(args, { input: "m v=1 1700000000000000000\n", cwd: folder.path, ...options });
}

export function isAlive(pid) {
  try {
    return process.kill(pid, 0) && !/^\d+ \(.*\) Z/.test(Deno.readTextFileSync(`/proc/${pid}/stat`));
  } catch {
    return false;
  }
}
