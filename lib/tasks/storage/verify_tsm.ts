import { findInvalidUtf8 } from "../../codec/bytes.ts";
import { printable } from "../../codec/quote.ts";
import { readFieldTypes } from "../../formats/tsm/files/field_index.ts";
import { type OpenFile, RESTORE } from "../../formats/tsm/files/findings.ts";
import {
  bytesOf,
  describeKey,
  FIELD_SEPARATOR,
  indexedMeasurement,
  measurementOf,
  splitKey,
} from "../../formats/tsm/files/keys.ts";
import { readDeletions } from "../../formats/tsm/files/tombstones.ts";
import { TsmIndex } from "../../formats/tsm/files/tsm_index.ts";
import { BlockReader } from "../../formats/tsm/shard/block_reader.ts";
import { Entries, TsmMemory } from "../../formats/tsm/shard/memory.ts";
import type { TsmFile } from "../../formats/tsm/shard/tsm_cursor.ts";
import { withResources } from "../../formats/tsm/store/unpack.ts";
import { takeTurnIfDue } from "../../io/interrupt.ts";
import { filesOf, type StorageRun } from "./run.ts";

const SET_ASIDE = /\.tsm\.bad$/;

/** How many blocks or keys were checked, and how many of them are bad. */
interface Tally {
  checked: number;
  bad: number;
}

async function checkBlocks(file: OpenFile, entries: Entries, run: StorageRun): Promise<Tally> {
  const tally = { checked: 0, bad: 0 };
  // Blocks that a damaged stretch of the index had listed cannot be counted, so the stretch counts as one.
  const index = new TsmIndex(file, (finding) => (tally.checked++, tally.bad++, run.report(finding)));
  const reader = new BlockReader(file, run.report);
  while (index.next()) {
    let before: bigint | undefined;
    for (const block of index.blocks()) {
      const isRead = reader.read(index.key, index.type, block, entries);
      const isInOrder = entries.isSorted && (before === undefined || before <= block.minTime);
      if (isRead && !isInOrder) {
        const message = `a block of ${
          describeKey(index.key)
        } has its times out of order, so queries may miss values`;
        run.report({ file: file.name, offset: block.offset, rule: "damaged-tsm", message, help: RESTORE });
      }
      tally.checked++;
      if (!isRead || !isInOrder) tally.bad++;
      before = isRead ? block.minTime : undefined;
      entries.release();
    }
    await takeTurnIfDue();
  }
  return tally;
}

/**
 * No checksum covers the names in an index, so they are held against the shard's list of fields. That list can
 * be out of date too, so a name that it lacks is a warning.
 */
async function checkFieldNames(
  tsm: readonly TsmFile[],
  fieldIndex: readonly OpenFile[],
  run: StorageRun,
): Promise<void> {
  let isListDamaged = false;
  const types = readFieldTypes(fieldIndex, () => isListDamaged = true);
  if (isListDamaged || types.size === 0) return;
  const isListed = (key: string): boolean => {
    const [series, field] = splitKey(key);
    const measurement = measurementOf(series);
    return field.includes(FIELD_SEPARATOR) ||
      ((types.get(measurement) ?? types.get(indexedMeasurement(measurement)))?.has(field) ?? false);
  };
  for (const { file, tombstone } of tsm) {
    const deletions = readDeletions(tombstone, () => {});
    for (const index = new TsmIndex(file, () => {}); index.next(); await takeTurnIfDue()) {
      if (isListed(index.key) || deletions.has(index.key)) continue;
      run.report({
        file: file.name,
        severity: "warning",
        rule: "unserved-data",
        message: `the shard's fields.idx lacks ${describeKey(index.key)}, so queries would not find it`,
        help:
          "if the name is misspelt, the TSM index is damaged; if not, remove fields.idx while the server is stopped",
      });
      break;
    }
  }
}

async function checkKeys(file: OpenFile, run: StorageRun): Promise<Tally> {
  const tally = { checked: 0, bad: 0 };
  for (const index = new TsmIndex(file, run.report); index.next(); tally.checked++) {
    if (findInvalidUtf8(bytesOf(index.key), 0, index.key.length) >= 0) {
      const message = `key #${tally.checked} is not valid UTF-8: ${describeKey(index.key)}`;
      run.report({
        file: file.name,
        rule: "invalid-utf8",
        message,
        help: "lpkit storage deletetsm -sanitize removes such series",
      });
      tally.bad++;
    }
    await takeTurnIfDue();
  }
  return tally;
}

/** Checks and decodes every block or, with `checksKeys`, checks that every key is UTF-8. */
export async function verifyTsm(
  run: StorageRun,
  paths: readonly string[],
  checksKeys: boolean,
): Promise<object> {
  const entries = new Entries(new TsmMemory());
  const files: (Tally & { file: string; healthy: boolean })[] = [];
  const check = async ({ file, tombstone }: TsmFile): Promise<void> => {
    const errors = run.errors;
    const tally = await (checksKeys ? checkKeys(file, run) : checkBlocks(file, entries, run));
    readDeletions(tombstone, run.report);
    files.push({ file: file.name, healthy: run.errors === errors, ...tally });
    run.print(`${printable(file.name)}: ${run.errors === errors ? "healthy" : "damaged"}`);
    run.flush();
  };
  await run.eachShard(paths, async (_, { tsm, fieldIndex }) => {
    for (const file of tsm) await check(file);
    if (!checksKeys) await checkFieldNames(tsm, fieldIndex, run);
  });
  // A file that the server has set aside is no part of its shard, and the likeliest to be damaged.
  for (const stored of filesOf(paths, SET_ASIDE).filter(({ path }) => SET_ASIDE.test(path))) {
    if (files.some(({ file }) => file === stored.name)) continue;
    await withResources((held) => check({ file: held.hold(stored.open()), tombstone: undefined }));
  }
  const [checked, bad] = (["checked", "bad"] as const).map((key) =>
    files.reduce((sum, file) => sum + file[key], 0)
  );
  const seconds = ((performance.now() - run.started) / 1000).toFixed(3);
  run.print(`${checksKeys ? "Invalid Keys" : "Broken Blocks"}: ${bad} / ${checked}, in ${seconds}s`);
  return { unit: checksKeys ? "keys" : "blocks", checked, bad, files };
}
