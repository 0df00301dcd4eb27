// Runs the trials of `npm run fuzz`, in a thread of its own so that one which hangs can be named.

import { parentPort, workerData } from "node:worker_threads";
import { shrink } from "./mutate.ts";
import { attempt, describeTrial, trialOf } from "./subjects.ts";

const { subjects, firstSeed, deadline, position } = workerData;

/** Each subject gets this long in its turn, so that the quick ones run more trials. */
const TURN_MS = 200;

/** Faults whose messages start alike are taken to be of one kind, and only so many of a kind are shown. */
const MOST_OF_A_KIND = 3;

const counts = subjects.map(() => ({ trials: 0, accepted: 0, refused: 0, fault: 0 }));
const shown = new Map();

async function show(subject, seed, trial, fault) {
  const kindOf = (text) => text?.replace(/\d+/g, "").slice(0, 14);
  const key = subject + kindOf(fault);
  if (shown.set(key, (shown.get(key) ?? 0) + 1).get(key) > MOST_OF_A_KIND) return;
  const faultOf = async (input) => {
    position[2]++;
    return (await attempt(subject, { ...trial, input })).fault;
  };
  const input = await shrink(trial.input, async (bytes) => kindOf(await faultOf(bytes)) === kindOf(fault));
  console.log(`${subject}, seed ${seed}:\n${describeTrial({ ...trial, input })}\n${await faultOf(input)}\n`);
}

while (Date.now() < deadline) {
  for (const [index, subject] of subjects.entries()) {
    for (const turnEnd = Date.now() + TURN_MS; Date.now() < turnEnd;) {
      const seed = firstSeed + counts[index].trials++;
      position.set([index, seed, position[2] + 1]);
      const trial = trialOf(subject, seed);
      const { outcome, fault } = await attempt(subject, trial);
      counts[index][outcome]++;
      if (fault !== undefined) await show(subject, seed, trial, fault);
    }
  }
}
parentPort.postMessage(counts);
