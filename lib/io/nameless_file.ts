import { builtin, fs, process } from "./builtins.ts";
import { attempt } from "./system_error.ts";

export interface NamelessFile {
  readonly descriptor: number;
  readonly folder: string;
  /** Opens it again, for as long as it has not been released. */
  readonly path: string;
  release(): void;
}

/** A temporary file that cannot be left behind, even by kill -9. `title` is what a message calls it. */
export function namelessFile(folder: string = builtin("os").tmpdir(), title: string = folder): NamelessFile {
  const name = builtin("path").join(
    folder,
    `.lpkit-${process.pid}-${Math.random().toString(36).slice(2)}.copy`,
  );
  const descriptor = attempt("write", title, () => fs.openSync(name, "wx+", 0o600));
  // Windows has no path to a file without a name.
  const isNamed = process.platform === "win32";
  if (!isNamed) fs.unlinkSync(name);
  const release = (): void => {
    fs.closeSync(descriptor);
    if (isNamed) fs.unlinkSync(name);
  };
  return { descriptor, folder, path: isNamed ? name : `/dev/fd/${descriptor}`, release };
}
