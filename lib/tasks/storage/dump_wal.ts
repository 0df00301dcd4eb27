import { toText } from "../../codec/bytes.ts";
import { BlockType } from "../../core/simd/tsm_layout.ts";
import type { ByteReader } from "../../formats/tsm/files/byte_reader.ts";
import { compare, textOf } from "../../formats/tsm/files/keys.ts";
import { readWal, type WalEntry, WalKind } from "../../formats/tsm/files/wal.ts";
import { withResources } from "../../formats/tsm/store/unpack.ts";
import { takeTurnIfDue } from "../../io/interrupt.ts";
import { goQuote } from "../inspect/schema_file.ts";
import { filesOf, type StorageRun } from "./run.ts";
import { formatGoFloat, shown } from "./wording.ts";

const KINDS = {
  [WalKind.Write]: "write",
  [WalKind.Delete]: "delete",
  [WalKind.DeleteRange]: "delete-range",
} as const;

function readValue(content: ByteReader, type: BlockType): string {
  if (type === BlockType.String) return goQuote(toText(content.take(content.u32())));
  if (type === BlockType.Boolean) return String(content.u8() === 1);
  if (type === BlockType.Float) return formatGoFloat(content.view.getFloat64(content.skip(8)));
  return type === BlockType.Integer ? `${content.i64()}i` : `${BigInt.asUintN(64, content.i64())}u`;
}

/** By key, and then in the order of the write. */
function valuesOf({ content, writes }: WalEntry): { key: string; time: bigint; value: string }[] {
  return [...writes].sort((a, b) => compare(a.key, b.key)).flatMap(({ key, type, count, start }) => {
    content.at = start;
    return Array.from(
      { length: count },
      () => ({ key, time: content.i64(), value: readValue(content, type) }),
    );
  });
}

function show(run: StorageRun, entry: WalEntry): object {
  const { kind, content: { end: size }, deletes: { minTime, maxTime, keys } } = entry;
  const values = valuesOf(entry);
  run.print(
    `[${KINDS[kind]}]${kind === WalKind.DeleteRange ? ` min=${minTime} max=${maxTime}` : ""} sz=${size}`,
  );
  run.print([...values.map(({ key, value, time }) => `${shown(key)} ${value} ${time}`), ...keys.map(shown)]);
  if (!run.isJson) return {};
  return kind === WalKind.Write
    ? {
      kind: KINDS[kind],
      size,
      values: values.map(({ key, value, time }) => ({ key: textOf(key), value, time: String(time) })),
    }
    : { kind: KINDS[kind], size, min: String(minTime), max: String(maxTime), keys: keys.map(textOf) };
}

/** Prints each entry or, with `findsDuplicates`, the keys whose time ever fails to rise. */
export async function dumpWal(
  run: StorageRun,
  paths: readonly string[],
  findsDuplicates: boolean,
): Promise<object> {
  const files: object[] = [];
  for (const file of filesOf(paths, /\.wal$/)) {
    const entries: object[] = [];
    const [latest, duplicates] = [new Map<string, bigint>(), new Set<string>()];
    await withResources(async (resources) => {
      for (const entry of readWal(resources.hold(file.open()), run.report)) {
        if (!findsDuplicates) {
          const described = show(run, entry);
          if (run.isJson) entries.push(described);
        }
        for (const { key, time } of findsDuplicates ? valuesOf(entry) : []) {
          if (latest.has(key) && time <= latest.get(key)!) duplicates.add(key);
          latest.set(key, time);
        }
        await takeTurnIfDue();
      }
    });
    const keys = [...duplicates].sort();
    run.print(keys.map(shown));
    files.push({ file: file.name, ...findsDuplicates ? { duplicates: keys.map(textOf) } : { entries } });
  }
  return { files };
}
