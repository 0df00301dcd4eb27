import { quote } from "../../codec/quote.ts";
import { usageError } from "../../core/report/failure.ts";
import { builtin, fs } from "../../io/builtins.ts";
import { attempt } from "../../io/system_error.ts";
import { findPlugin } from "../python/plugin_path.ts";

const HELP = "copy the plugin into the plugin folder, and give its path from there";

export interface PluginFile {
  readonly name: string;
  readonly path: string;
  readonly size: number;
  readonly modifiedMs: number;
}

/** The only place from which a server runs code. */
export class PluginFolder {
  /** With no link in it. */
  readonly path: string;

  constructor(path: string) {
    this.path = attempt("read", path, () => (fs.readdirSync(path), fs.realpathSync(path)));
  }

  /** Ask before each call: a link can change after its trigger is made. */
  resolve(name: string): string {
    const { join, win32 } = builtin("path");
    if (name.startsWith("gh:")) throw usageError("lpkit downloads no plugins", HELP);
    if (name === "" || name.includes("..") || name.includes("\0") || win32.isAbsolute(name)) {
      throw usageError(`the plugin path ${quote(name)} must be relative, and hold no ".."`, HELP);
    }
    const plugin = findPlugin(this.#inside(join(this.path, name), name), name);
    if (fs.statSync(plugin).isDirectory()) this.#checkLinks(this.#inside(plugin, name), name);
    else if (!plugin.endsWith(".py")) throw usageError(`the plugin ${quote(name)} is no .py file`);
    return plugin;
  }

  /** The Python files of a plugin, by their paths within it. One that has gone has none. */
  filesOf(name: string): PluginFile[] {
    const { basename, join } = builtin("path");
    try {
      const plugin = this.resolve(name);
      const isFolder = fs.statSync(plugin).isDirectory();
      const names = isFolder
        ? fs.readdirSync(plugin, { recursive: true, encoding: "utf8" })
        : [basename(name)];
      return names.filter((file) => !isFolder || file.endsWith(".py")).sort().map((file) => {
        const path = isFolder ? join(plugin, file) : plugin;
        const { size, mtimeMs } = fs.statSync(path);
        return { name: file, path, size, modifiedMs: Math.floor(mtimeMs) };
      });
    } catch {
      return [];
    }
  }

  #inside(path: string, name: string): string {
    const real = attempt("read", name, () => fs.realpathSync(path));
    if (real.startsWith(builtin("path").join(this.path, "/"))) return real;
    throw usageError(`the plugin path ${quote(name)} does not lead into the plugin folder`, HELP);
  }

  /** A package's modules are code too. A virtual environment in it always has links that lead out. */
  #checkLinks(folder: string, name: string): void {
    for (const entry of fs.readdirSync(folder, { withFileTypes: true })) {
      const path = builtin("path").join(folder, entry.name);
      if (entry.isSymbolicLink()) this.#inside(path, `${name}/${entry.name}`);
      else if (entry.isDirectory() && !fs.existsSync(`${path}/pyvenv.cfg`)) {
        this.#checkLinks(path, `${name}/${entry.name}`);
      }
    }
  }
}
