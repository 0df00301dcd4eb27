// The steps of a transform inside another task, which then gets what a pipe from `transform` would give it.

import type { Findings } from "../../core/report/finding.ts";
import type { Steps } from "../../pipeline/consumer.ts";
import { Chain } from "./chain.ts";
import { type LabelledLink, type StepRequest, summarizeLinks } from "./links.ts";
import { StageScanner } from "./stage_scanner.ts";
import { typesBefore } from "./types_before.ts";

/** Steps count what they do, so `makeLinks` is called for each pass over the inputs but the first. */
export function stepsBeforeConsumer(
  requests: readonly StepRequest[],
  first: readonly LabelledLink[],
  makeLinks: () => Promise<readonly LabelledLink[]>,
): Steps {
  let unused: readonly LabelledLink[] | undefined = first;
  return {
    labels: first.flatMap(({ label }) => label ?? []),
    typesBefore: (after) => typesBefore(requests, after),
    async connect(consumer, dialect, reporter): ReturnType<Steps["connect"]> {
      const taken = unused;
      unused = undefined;
      const links = taken ?? await makeLinks();
      const outlet = new StageScanner(
        { batch: (batch) => consumer.batch(batch), remark(): void {} },
        reporter,
        dialect,
      );
      // The consumer has the same warnings for the points that reach it.
      const refusals: Findings = {
        reject: (...args) => reporter.reject(...args),
        error: (...args) => reporter.error(...args),
        warn(): void {},
        tally(): void {},
      };
      const chain = new Chain(
        links.map(({ link }) => link),
        { outlet, unit: "ns", findings: refusals },
        reporter,
      );
      const flush = async (idle: boolean): Promise<void> => {
        await chain.flush(idle);
        await consumer.flush?.(idle);
      };
      return {
        openInput: (input) => consumer.openInput?.(input),
        closeInput: (leavesTableOpen) => consumer.closeInput?.(leavesTableOpen),
        begin: (...args) => consumer.begin?.(...args),
        aside: (aside) => consumer.aside?.(aside),
        batch: (batch) => chain.batch(batch),
        flush,
        async end(): Promise<void> {
          await chain.end();
          outlet.drain();
          await flush(true);
          reporter.endInput();
          summarizeLinks(links, reporter);
        },
      };
    },
  };
}
