import { findInvalidUtf8 } from "../../codec/bytes.ts";
import { printable } from "../../codec/quote.ts";
import { type OpenFile, RESTORE } from "../../formats/tsm/files/findings.ts";
import { bytesOf, describeKey } from "../../formats/tsm/files/keys.ts";
import { readDeletions } from "../../formats/tsm/files/tombstones.ts";
import { TsmIndex } from "../../formats/tsm/files/tsm_index.ts";
import { BlockReader } from "../../formats/tsm/shard/block_reader.ts";
import { Entries, TsmMemory } from "../../formats/tsm/shard/memory.ts";
import { takeTurnIfDue } from "../../io/interrupt.ts";
import type { StorageRun } from "./run.ts";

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
  await run.eachShard(paths, async (_, { tsm }) => {
    for (const { file, tombstone } of tsm) {
      const errors = run.errors;
      const tally = await (checksKeys ? checkKeys(file, run) : checkBlocks(file, entries, run));
      readDeletions(tombstone, run.report);
      files.push({ file: file.name, healthy: run.errors === errors, ...tally });
      run.print(`${printable(file.name)}: ${run.errors === errors ? "healthy" : "damaged"}`);
      run.flush();
    }
  });
  const [checked, bad] = (["checked", "bad"] as const).map((key) =>
    files.reduce((sum, file) => sum + file[key], 0)
  );
  const seconds = ((performance.now() - run.started) / 1000).toFixed(3);
  run.print(`${checksKeys ? "Invalid Keys" : "Broken Blocks"}: ${bad} / ${checked}, in ${seconds}s`);
  return { unit: checksKeys ? "keys" : "blocks", checked, bad, files };
}
