// The checks of the files that are only entries: tombstones and the WAL.

import { printable } from "../../codec/quote.ts";
import { formatTime } from "../../codec/time.ts";
import { textOf } from "../../formats/tsm/files/keys.ts";
import { readTombstones } from "../../formats/tsm/files/tombstones.ts";
import { readWal } from "../../formats/tsm/files/wal.ts";
import { withFile } from "../../formats/tsm/store/tree.ts";
import { goQuote } from "../inspect/schema_file.ts";
import type { StorageRun } from "./run.ts";
import { elapsedSince } from "./wording.ts";

/** `times` asks for each entry, with its times as numbers or as dates. */
export async function verifyTombstones(
  run: StorageRun,
  paths: readonly string[],
  times: "numbers" | "dates" | undefined,
): Promise<object> {
  const files: object[] = [];
  await run.eachFile(paths, /\.tombstone$/, (file) => {
    const [started, errors] = [performance.now(), run.errors];
    const entries = withFile(file, (opened) => [...readTombstones(opened, run.report, true)]);
    const spell = times === "dates" ? formatTime : String;
    const deletes = times &&
      entries.map(({ key, minTime, maxTime }) => ({
        key: textOf(key),
        min: spell(minTime),
        max: spell(maxTime),
      }));
    run.print(deletes?.map(({ key, min, max }) => `key: ${goQuote(key)}, min: ${min}, max: ${max}`) ?? []);
    const healthy = run.errors === errors;
    run.print(
      healthy
        ? [
          `Completed verification for ${goQuote(file.name)} in ${elapsedSince(started)}.`,
          `Verified ${entries.length} entries`,
          "",
        ]
        : [`${goQuote(file.name)} is damaged. Last okay entry: ${entries.length}`, ""],
    );
    files.push({ file: file.name, healthy, entries: entries.length, deletes });
  });
  if (files.length === 0) run.print("No tombstone files found");
  return { files };
}

export async function verifyWal(
  run: StorageRun,
  paths: readonly string[],
  isVerbose: boolean,
): Promise<object> {
  const files: { file: string; healthy: boolean; entries: number }[] = [];
  await run.eachFile(paths, /\.wal$/, (file) => {
    const errors = run.errors;
    let entries = 0;
    withFile(file, (opened) => {
      for (const _ of readWal(opened, run.report)) entries++;
    });
    files.push({ file: file.name, healthy: run.errors === errors, entries });
    if (isVerbose && run.errors === errors) {
      run.print(`${printable(file.name)}: ${entries > 0 ? "clean" : "no WAL entries found"}`);
    }
  });
  const corrupt = files.filter(({ healthy }) => !healthy).map(({ file }) => `\n    ${printable(file)}`);
  run.print([
    "Results:",
    `  Files checked: ${files.length}`,
    `  Total entries checked: ${files.reduce((sum, { entries }) => sum + entries, 0)}`,
    `  Corrupt files found:${corrupt.join("") || " None"}`,
    `Completed in ${elapsedSince(run.started)}`,
  ]);
  return { files };
}
