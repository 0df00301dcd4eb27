import { printable } from "../../codec/quote.ts";
import { usageError } from "../../core/report/failure.ts";
import { builtin, fs } from "../../io/builtins.ts";
import { attempt } from "../../io/system_error.ts";

/** The absolute path of a plugin's file or folder. `name` is what messages call it. */
export function findPlugin(path: string, name: string = path): string {
  const { basename, dirname, join, resolve } = builtin("path");
  const isFolder = attempt("read", name, () => fs.statSync(path)).isDirectory();
  if (isFolder && !fs.existsSync(join(path, "__init__.py"))) {
    throw usageError(
      `the folder ${printable(name)} has no __init__.py`,
      "add one, or name the plugin's .py file",
    );
  }
  return resolve(basename(path) === "__init__.py" ? dirname(path) : path);
}
