import { list } from "../../codec/quote.ts";
import { shellWord } from "../../core/report/suggest.ts";
import { builtin, fs } from "../../io/builtins.ts";
import type { CallFailure, EntryPoint } from "./plugin_call.ts";

/** The modules of well-known plugins whose package has another name. */
const PACKAGES: ReadonlyMap<string, string> = new Map(Object.entries({
  chronos: "chronos-forecasting",
  dateutil: "python-dateutil",
  influxdata_plugin_utils: "influxdata-plugin-utils",
  influxdb_client_3: "influxdb3-python",
  jsonpath_ng: "jsonpath-ng",
  paho: "paho-mqtt",
  sklearn: "scikit-learn",
  yaml: "PyYAML",
}));

const TRIGGERS: Readonly<Record<EntryPoint, string>> = {
  process_writes: "all_tables",
  process_scheduled_call: "every:10m",
  process_request: "request:PATH",
};

export function helpOnMissingModule(module: string, plugin: string, python: string): string {
  const { dirname, join } = builtin("path");
  const top = module.split(".")[0]!;
  if (top === "tomllib") return "tomllib came with Python 3.11; install that, and name it with --python";
  if (fs.existsSync(join(dirname(plugin), `${top}.py`))) {
    return "a single file cannot import its neighbours; add an __init__.py, and name the folder as the plugin";
  }
  return `install it with ${shellWord(python)} -m pip install ${shellWord(PACKAGES.get(top) ?? top)}, ` +
    "or name another Python with --python";
}

export function missingEntryPoint(wanted: EntryPoint, defined: readonly EntryPoint[]): CallFailure {
  return {
    kind: "no-entry-point",
    message: `does not define ${wanted}`,
    help: defined.length === 0
      ? `a plugin defines ${list(Object.keys(TRIGGERS), "or")}`
      : `it has ${list(defined)}, for a trigger such as ${list(defined.map((name) => TRIGGERS[name]), "or")}`,
  };
}
