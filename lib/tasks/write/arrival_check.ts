// `write --check`: reads the server back, and compares it with the inputs.

import { NANOSECONDS_IN } from "../../codec/time.ts";
import type { Batch, Context } from "../../core/batch/batch.ts";
import { contextKey } from "../../core/batch/context.ts";
import { usageError } from "../../core/report/failure.ts";
import type { Input } from "../../io/inputs.ts";
import type { DiffResult } from "../diff/diff.ts";
import { destinationOf, isSkipped } from "./destinations/router.ts";
import type { WriteOptions } from "./options.ts";
import type { Outlet } from "./outlet.ts";

/** Knows where and when the points of a run lie, so that no more than that is read back. */
export class ArrivalCheck {
  readonly #options: WriteOptions;
  readonly #outlet: Outlet;
  readonly #destinations = new Map<string, Context>();
  #firstSecond = Infinity;
  #lastSecond = -Infinity;

  /** Throws a `Failure` if the check could not be made once the points are sent. */
  constructor(options: WriteOptions, outlet: Outlet) {
    this.#options = options;
    this.#outlet = outlet;
    const pipe = options.inputs.find((input) => !input.isRereadable);
    if (pipe) throw usageError(`--check must read ${pipe.name} a second time`, "save it to a file first");
    if (options.followsUntil) {
      throw usageError("--check and --follow cannot both be given", "run lpkit diff later");
    }
    const server = outlet.client?.endpoint.server;
    if (server && !server.family) {
      throw usageError(
        "--check reads back InfluxDB alone",
        server.isForeign ? "leave it out" : "name the server with --target",
      );
    }
  }

  see(batch: Batch, destination: Context): void {
    this.#destinations.set(contextKey(destination), destination);
    for (let record = 0; record < batch.count; record++) {
      if (!batch.hasTime(record)) continue;
      const second = batch.seconds(record);
      if (second < this.#firstSecond) this.#firstSecond = second;
      if (second > this.#lastSecond) this.#lastSecond = second;
    }
  }

  /** The inputs are A, and the server is B, which may hold more. */
  async compare(inputs: readonly Input[]): Promise<DiffResult> {
    const [{ diff }, { serverInput }] = await Promise.all([
      import("../diff/diff.ts"),
      import("../../formats/live/input.ts"),
    ]);
    const { terminal, report, client: { naming: { org, orgId } } } = this.#options;
    const { reading, routing, client, catalog } = this.#outlet;
    const places = new Map<string, Context>();
    for (const [key, destination] of this.#destinations) places.set(key, await catalog!.placeOf(destination));
    const wanted = new Set(Array.from(places.values(), contextKey));
    const isTimed = this.#firstSecond <= this.#lastSecond;
    const range = isTimed
      ? {
        minTime: BigInt(this.#firstSecond) * NANOSECONDS_IN.s,
        maxTime: BigInt(this.#lastSecond + 1) * NANOSECONDS_IN.s - 1n,
      }
      : undefined;
    const server = serverInput({
      ...client!.connection.options,
      org,
      orgId,
      admits: (context) => isTimed && wanted.has(contextKey(context)),
    });
    const rename = (context: Context): Context | undefined =>
      isSkipped(context, routing) ? undefined : places.get(contextKey(destinationOf(context, routing)));
    const settings = {
      ...reading.settings,
      dialect: "v1",
      precision: undefined,
      selection: undefined,
    } as const;
    return await diff({
      terminal,
      // The sending has reported on the inputs.
      report: { ...report, quiet: true, strict: false, onFinding(): void {} },
      a: { inputs, reading: { ...reading, csv: { ...reading.csv, onDecided: undefined } }, rename },
      b: { inputs: [server], reading: { settings, csv: {}, storage: { range, includesInternal: true } } },
      allowsExtra: true,
      skipsBadRecords: true,
    });
  }
}
