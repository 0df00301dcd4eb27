// Writes InfluxDB's files in their plainest encodings, for cases that no server can be made to write.
// A value is a number (float), bigint (integer), boolean, string, or { unsigned }. Points are [time, value].

import { Buffer } from "node:buffer";
import { crc32, gzipSync } from "node:zlib";

const join = (...parts) =>
  Buffer.concat(
    parts.flat(Infinity).map((part) => typeof part === "number" ? Buffer.of(part) : Buffer.from(part)),
  );
const fixed = (size, value) =>
  Buffer.from(BigInt.asUintN(size * 8, BigInt(value)).toString(16).padStart(size * 2, "0"), "hex");
const counted = (size, bytes) => join(fixed(size, Buffer.from(bytes).length), bytes);
const varint = (value) => value < 128 ? [value] : [value % 128 + 128, ...varint(Math.floor(value / 128))];
const floatBits = (value) => new BigUint64Array(Float64Array.of(value).buffer)[0];
const typeOf = (value) => ["number", "bigint", "boolean", "string", "object"].indexOf(typeof value);
const textOf = (value) => Buffer.from(value, value.isWellFormed() ? "utf8" : "latin1");

/** One long literal. */
const snappy = (bytes) => join(varint(bytes.length), 63 << 2, fixed(4, bytes.length - 1).reverse(), bytes);

const differences = (numbers) =>
  numbers.map((number, i) => BigInt.asIntN(64, number - (numbers[i - 1] ?? 0n)));

function packBits(bits) {
  return bits.match(/.{1,8}/g).map((byte) => parseInt(byte.padEnd(8, "0"), 2));
}

function encodeValues(values) {
  const type = typeOf(values[0]);
  if (type === 2) return join(0x10, varint(values.length), packBits(values.map(Number).join("")));
  if (type === 3) {
    return join(0x10, snappy(join(values.map(textOf).map((bytes) => [varint(bytes.length), bytes]))));
  }
  if (type !== 0) {
    return join(
      0,
      differences(values.map((it) => it.unsigned ?? it)).map((step) => fixed(8, step << 1n ^ step >> 63n)),
    );
  }
  const all = [...values.map(floatBits), 0x7ff8000000000001n];
  const binary = (bits) => bits.toString(2).padStart(64, "0");
  return join(
    0x10,
    packBits(
      all.map((bits, i) => i === 0 ? binary(bits) : `11${"0".repeat(11)}${binary(bits ^ all[i - 1])}`).join(
        "",
      ),
    ),
  );
}

export function encodeBlock(points) {
  const times = join(0, differences(points.map(([time]) => BigInt(time))).map((step) => fixed(8, step)));
  return join(
    typeOf(points[0][1]),
    varint(times.length),
    times,
    encodeValues(points.map(([, value]) => value)),
  );
}

/** Takes each key's blocks. `change` may alter a block before its checksum is made. */
export function tsmFile(blocksByKey, change = (block) => block) {
  const [blocks, index] = [[], []];
  let offset = 5;
  for (const key of Object.keys(blocksByKey).sort((a, b) => Buffer.compare(textOf(a), textOf(b)))) {
    index.push(counted(2, textOf(key)), typeOf(blocksByKey[key][0][0][1]), fixed(2, blocksByKey[key].length));
    for (const points of blocksByKey[key]) {
      const block = change(encodeBlock(points));
      blocks.push(fixed(4, crc32(block)), block);
      index.push(
        fixed(8, points[0][0]),
        fixed(8, points.at(-1)[0]),
        fixed(8, offset),
        fixed(4, block.length + 4),
      );
      offset += block.length + 4;
    }
  }
  return join(0x16, 0xd1, 0x16, 0xd1, 1, blocks, index, fixed(8, offset));
}

/** Takes [key, min, max] for each delete. */
export function tombstoneFile(deletes, version = 4) {
  if (version === 1) return join(deletes.map(([key]) => `${key}\n`));
  const entries = deletes.map(([key, min, max]) => join(counted(4, key), fixed(8, min), fixed(8, max)));
  const members = version === 4 ? entries : [join(entries)];
  return join(
    0,
    0,
    0x15,
    version,
    version === 2 ? entries : members.map((bytes) => gzipSync(bytes).fill(0xff, 9, 10)),
  );
}

function walValue(value) {
  if (typeof value === "string") return counted(4, value);
  return typeof value === "boolean"
    ? Number(value)
    : fixed(8, typeof value === "number" ? floatBits(value) : value.unsigned ?? value);
}

const walEntry = (kind, ...content) => join(kind, counted(4, snappy(join(content))));

export function walWrite(pointsByKey) {
  return walEntry(
    1,
    Object.entries(pointsByKey).map(([key, points]) => [
      typeOf(points[0][1]) + 1,
      counted(2, key),
      fixed(4, points.length),
      points.map(([time, value]) => [fixed(8, time), walValue(value)]),
    ]),
  );
}

export function walDelete(keys, min, max) {
  return min === undefined
    ? walEntry(2, keys.join("\n"))
    : walEntry(3, fixed(8, min), fixed(8, max), keys.map((key) => counted(4, key)));
}

export function tarFile(files) {
  const entries = Object.entries(files).map(([name, bytes]) => {
    const header = Buffer.alloc(512);
    header.write(name);
    header.write(bytes.length.toString(8).padStart(11, "0"), 124);
    header.write("        0", 148);
    header.write(`${header.reduce((sum, byte) => sum + byte).toString(8).padStart(6, "0")}\0`, 148);
    return [header, bytes, Buffer.alloc(-bytes.length & 511)];
  });
  return join(entries, Buffer.alloc(1024));
}

/** Takes the shards' ids by policy by database. A negative id is that of a shard whose group is deleted. */
export function metaDb(databases) {
  const field = (number, ...content) => join(number * 8 + 2, varint(join(content).length), content);
  const group = (id) =>
    field(5, 2 * 8, varint(100 - Math.abs(id)), 4 * 8, Number(id < 0), field(5, 8, Math.abs(id)));
  const policy = ([name, ids]) => field(3, field(1, name), ids.map(group));
  return join(
    Object.entries(databases).map(([name, policies]) =>
      field(5, field(1, name), Object.entries(policies).map(policy))
    ),
  );
}

export const tsmName = (generation, sequence = 1) =>
  `${[generation, sequence].map((it) => String(it).padStart(9, "0")).join("-")}.tsm`;
