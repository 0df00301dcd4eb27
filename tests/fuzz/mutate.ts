import { concat, toBytes } from "../../lib/codec/bytes.ts";

const MARKS = [
  ..." ,=\"'\\#\t\r\n\0;|:.-+/%{}[]$eiuTZ019é\u00a0\u2028\ufeff😀",
  "\r\n",
  '""',
  "\\\\",
  '\\"',
  "\\n",
];
const WORDS =
  `time _field _measurement _value __proto__ true NaN null 1e308 1e309 1e-400 -0 0x1 00 \\ud800 \\u0000
  9007199254740993 9223372036854775807 9223372036854775808 18446744073709551616 1709625600 0000-00-00 9999-12-31
  2262-04-12T00:00:00Z 24:00:60 +14:00 Jan Monday PM MST .000 .999999999 _2 002 -07:00 Z0700 %Y %s %f %z %%
  #datatype #default #constant #concat #timezone sep= |tag |long |double |field |dateTime |string |boolean
  |duration |base64Binary |measurement \${ "fields" "tags" "time" "field_types" "integer"`.split(/\s+/);
const TOKENS = [...MARKS, ...MARKS, ...WORDS].map(toBytes);

/** Lengths on both sides of a vector, of the digits of 64 bits, and of what a float can hold. */
const RUN_LENGTHS = [2, 3, 15, 16, 17, 19, 31, 32, 33, 64, 310];

const MUTATIONS = [
  (random) => [0, random.pick(TOKENS)],
  (random) => [1, random.pick(TOKENS)],
  (random) => [1 + random.below(8), random.pick(TOKENS)],
  (random) => [1, Uint8Array.of(random.below(256))],
  (random) => [1, Uint8Array.of(0x30 + random.below(10))],
  () => [1, new Uint8Array()],
  (random) => [random.below(20), new Uint8Array()],
  (random, rest) => [random.oneIn(3) ? rest.length : 0, new Uint8Array()],
  (random, rest) => [0, concat(Array(random.pick(RUN_LENGTHS)).fill(rest.subarray(0, 1 + random.below(2))))],
  (
    random,
    _,
    donor,
  ) => [random.below(4), donor.subarray(random.below(donor.length)).subarray(0, random.below(40))],
];

/** Makes one to four changes, some of which copy from the donor. */
export function mutate(bytes, random, donor = bytes) {
  let result = bytes;
  for (let changes = random.oneIn(2) ? 1 : 1 + random.below(4); changes > 0; changes--) {
    const at = random.below(result.length + 1);
    const [dropped, added] = random.pick(MUTATIONS)(random, result.subarray(at), donor);
    result = concat([result.subarray(0, at), added, result.subarray(at + dropped)]);
  }
  return result;
}

/** Cuts pieces out of an input for as long as it still fails. */
export async function shrink(input, fails) {
  let least = input;
  for (let size = input.length >> 1; size > 0; size >>= 1) {
    for (let at = 0; at < least.length;) {
      const shorter = concat([least.subarray(0, at), least.subarray(at + size)]);
      if (await fails(shorter)) least = shorter;
      else at += size;
    }
  }
  return least;
}
