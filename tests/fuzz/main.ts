// `npm run fuzz -- [--seconds 600] [--seed N] [--only WORD]`: mutates inputs for that long, and prints each
// fault with the shortest input that still shows it.

import process from "node:process";
import { parseArgs } from "node:util";
import { Worker } from "node:worker_threads";
import { describeTrial, SUBJECTS, trialOf } from "./subjects.ts";

const HANG_MS = 20_000;

const { values: { seconds, seed, only } } = parseArgs({
  options: {
    seconds: { type: "string", default: "600" },
    seed: { type: "string", default: String(Date.now() % 1e9) },
    only: { type: "string", default: "" },
  },
});
const subjects = Object.keys(SUBJECTS).filter((subject) => subject.includes(only));
if (subjects.length === 0 || !/^\d+$/.test(seconds + seed)) {
  console.error(
    `--seconds and --seed take a number, and --only a word of: ${Object.keys(SUBJECTS).join("; ")}`,
  );
  process.exit(2);
}
console.log(`Fuzzing for ${seconds} seconds, with --seed ${seed}\n`);

/** The subject and seed of the trial at hand, and a count that rises with each attempt. */
const position = new Int32Array(new SharedArrayBuffer(12));
const workerData = { subjects, firstSeed: Number(seed), deadline: Date.now() + seconds * 1000, position };

new Worker(new URL("./worker.ts", import.meta.url), { workerData }).on("message", (counts) => {
  console.table(Object.fromEntries(subjects.map((subject, index) => [subject, counts[index]])));
  process.exit(counts.some(({ fault }) => fault > 0) ? 1 : 0);
});

let attempts = -1;
setInterval(() => {
  const [index, trialSeed, count] = position;
  if (count === attempts) {
    console.log(
      `${subjects[index]}, seed ${trialSeed}, hangs:\n${describeTrial(trialOf(subjects[index], trialSeed))}`,
    );
    process.exit(1);
  }
  attempts = count;
}, HANG_MS);
