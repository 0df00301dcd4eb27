import { usageError } from "../core/report/failure.ts";
import { errorCode } from "./system_error.ts";

/**
 * Awaits the `import()` of a library, or of code that imports one. The executable and the npm package hold
 * the libraries, but the source can be run where nothing has been installed.
 */
export async function loadLibrary<Module>(purpose: string, loading: Promise<Module>): Promise<Module> {
  try {
    return await loading;
  } catch (error) {
    const isMissing = errorCode(error) === "ERR_MODULE_NOT_FOUND" ||
      /node_modules|find (package|module)/.test(`${error}`);
    throw isMissing
      ? usageError(`the library for ${purpose} is not installed`, "run npm ci in lpkit's folder")
      : error;
  }
}
