import { type Case, Mismatch } from "./case.ts";
import { runDecodeCase, runEncodeCase } from "./codec_cases.ts";
import { type RunCommand, runCommandCase } from "./command_cases.ts";

/** Runs a case, whole and a byte at a time. Returns what is wrong, if anything is. */
export async function findFailure(test: Case, run: RunCommand): Promise<string | undefined> {
  try {
    if (test.kind === "decode") runDecodeCase(test);
    else if (test.kind === "encode") runEncodeCase(test);
    else await runCommandCase(test, run);
    return undefined;
  } catch (error) {
    return error instanceof Mismatch ? error.message : `threw ${error}`;
  }
}
