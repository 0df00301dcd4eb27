// Converts the points in a piece of JSON.

import { groupDigits } from "../../codec/quote.ts";
import { timesOver } from "../../core/report/finding.ts";
import { LineCollector } from "../line_collector.ts";
import type { ReaderContext } from "../reader.ts";
import type { Fault } from "../table/fault.ts";
import { PointRemark, PointWriter } from "./point.ts";
import type { Walker } from "./walker.ts";

export class PointLines {
  readonly collector: LineCollector;
  readonly #context: ReaderContext;
  readonly #walker: Walker;
  readonly #writer: PointWriter;

  constructor(context: ReaderContext, walker: Walker) {
    this.#context = context;
    this.#walker = walker;
    this.collector = new LineCollector(context, "json");
    this.#writer = new PointWriter(walker.tape, this.collector.out, context.settings.precision);
  }

  /** Adds the point on the walker's tape, or returns what refuses it. */
  add(start: number, end: number, defaultMeasurement: string | undefined): Fault | undefined {
    const { out } = this.collector;
    const lineStart = out.length;
    try {
      this.#writer.write(defaultMeasurement);
      // Escapes can make the line longer than its source.
      const { maxLineLength } = this.#context.settings;
      if (out.length - lineStart > maxLineLength) {
        const message = `as line protocol, the point is longer than ${groupDigits(maxLineLength)} bytes`;
        throw new PointRemark("line-too-long", start, "", message, "raise --max-line-length");
      }
    } catch (remark) {
      if (!(remark instanceof PointRemark)) throw remark;
      out.length = lineStart;
      return this.#faultOf(remark);
    }
    for (const warning of this.#writer.warnings) {
      this.#context.findings.tally(warning.rule, warning.subject, 1, () => timesOver(this.#faultOf(warning)));
    }
    this.collector.endLine(start, end, this.#walker.line);
    return undefined;
  }

  #faultOf({ rule, at, message, help }: PointRemark): Fault {
    return { ...this.#walker.place(at), rule, message, help };
  }
}
