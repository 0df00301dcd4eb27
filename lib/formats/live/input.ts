import type { Context } from "../../core/batch/batch.ts";
import { usageError } from "../../core/report/failure.ts";
import type { ConnectionOptions } from "../../io/server/connection.ts";
import type { Organization } from "../../io/server/remote.ts";
import type { SelfReadingInput } from "../format.ts";

export interface ServerSource extends ConnectionOptions, Organization {
  /** Chooses the policies to read, beside the run's selection. Unlike that, it may match none. */
  readonly admits?: ((context: Context) => boolean) | undefined;
}

export function isServerAddress(text: string): boolean {
  return /^https?:\/\//i.test(text);
}

/** A running InfluxDB as an input. While its data stays the same, it gives the same lines in the same order. */
export function serverInput(source: ServerSource): SelfReadingInput {
  const name = source.host.href.replace(/\/$/, "");
  return {
    name,
    fileName: "",
    isRereadable: true,
    fingerprint: () => [name, source.org ?? source.orgId].join(" "),
    open(): never {
      throw usageError(`${name} is a server, and this command needs a file`, "lpkit export saves it as one");
    },
    read: async (outlet) => (await import("./reader.ts")).readServer(source, outlet),
  };
}
