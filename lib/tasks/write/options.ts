import { toBytes } from "../../codec/bytes.ts";
import { crc32 } from "../../io/crc32.ts";
import type { ConnectionOptions } from "../../io/server/connection.ts";
import type { ReadOptions } from "../../pipeline/pipeline.ts";
import type { CheckOptions } from "../checks/policy.ts";
import type { Target } from "../checks/targets.ts";
import type { Session } from "../session.ts";
import type { Rejection } from "./packed_batch.ts";
import type { ClientOptions } from "./client/client.ts";
import type { Routing } from "./destinations/router.ts";

/** The reading's dialect is that of the target, once that is known. */
export interface WriteOptions extends Session {
  /** Absent in a dry run, which prints the lines. */
  readonly connection: ConnectionOptions | undefined;
  readonly client: ClientOptions;
  readonly checksFor: (target: Target) => CheckOptions;
  readonly routing?: Routing | undefined;
  /** Whether a missing database, retention policy or bucket is made. */
  readonly creates?: boolean | undefined;
  /** Whether the server is read back at the end, and compared with the inputs. */
  readonly checksArrival?: boolean | undefined;
  readonly checkpoint?: string | undefined;
  /** Keeps reading what is added to the files and folders, until this signal ends the run in good order. */
  readonly followsUntil?: AbortSignal | undefined;
  /** Shows the progress of the check before sending. */
  readonly checkProgress?: ReadOptions["progress"];
  readonly onRejection?: ((rejection: Rejection) => void) | undefined;
}

/** How a run ends: read = written + rejected + unsent. */
export interface Count {
  readonly read: number;
  readonly written: number;
  readonly rejected: number;
}

/** Whether the run goes on past a bad record. An errors file alone does not make it. */
export function skipsBadRecords({ badRecords }: Session): boolean {
  return badRecords.skips === true || badRecords.maxErrors !== undefined;
}

/** What a checkpoint knows its destination by. */
export function describeDestination(host: URL, { naming }: ClientOptions): string {
  const { name, isForced, retentionPolicy, org, orgId } = naming;
  const parts = { [isForced ? "name" : "default"]: name, rp: retentionPolicy, org: org ?? orgId };
  const named = Object.entries(parts).filter(([, value]) => value !== undefined);
  return [host.href, ...named.map(([key, value]) => `${key}=${JSON.stringify(value)}`)].join(" ");
}

/** Equal for options under which the same bytes give the same records, bound for the same places. */
export function readingDigest({ reading, routing }: WriteOptions): number {
  const isSpeedOnly = /^(threads|blockSize|simdFrom)$/;
  const plain = (key: string, value: unknown): unknown => {
    if (isSpeedOnly.test(key)) return undefined;
    const item = value instanceof Map || value instanceof Set ? [...value] : value;
    // An option that a later release adds is empty or false until it is used.
    return item === false || (Array.isArray(item) && item.length === 0)
      ? undefined
      : typeof item === "bigint"
      ? `${item}`
      : item;
  };
  return crc32(toBytes(JSON.stringify([reading, routing], plain)));
}
