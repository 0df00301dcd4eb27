import { printable, quote } from "../../codec/quote.ts";
import { Exit, usageError } from "../../core/report/failure.ts";
import { command } from "../command.ts";
import { offer } from "../../core/report/suggest.ts";
import { main } from "../main.ts";
import type { Case } from "../selftest/case.ts";
import { CORPUS } from "../selftest/corpus.ts";
import { findFailure } from "../selftest/runner.ts";

const TOPICS = Object.keys(CORPUS).sort();

export default command({
  usage: "[TOPIC...]",
  about: "Runs the cases that are built into lpkit, each whole and then a byte at a time. It needs no file " +
    `and no server, and exits with 1 if a case fails.\n\nTopics: ${TOPICS.join(", ")}.`,
  examples: [["Check this copy of lpkit", "lpkit selftest"], ["Run one topic", "lpkit selftest encode"]],
  flags: {},
  operandChoices: TOPICS,
  async run({ operands, terminal }) {
    const unknown = operands.find((topic) => !TOPICS.includes(topic));
    if (unknown !== undefined) throw usageError(`unknown topic ${quote(unknown)}`, offer(unknown, TOPICS));
    let passed = 0;
    let failed = 0;
    for (const topic of operands.length > 0 ? new Set(operands) : TOPICS) {
      const cases = (await CORPUS[topic]!()).default as readonly Case[];
      const passedBefore = passed;
      for (const test of cases) {
        const failure = await findFailure(test, main);
        if (failure === undefined) {
          passed++;
          continue;
        }
        failed++;
        terminal.out.write(`FAIL ${topic}: ${printable(`${test.name}: ${failure}`)}\n`);
      }
      terminal.out.write(`${topic.padEnd(20)}${passed - passedBefore} of ${cases.length}\n`);
    }
    terminal.out.write(`${passed} passed, ${failed} failed\n`);
    return failed === 0 ? Exit.Fine : Exit.BadData;
  },
});
