// The comments by which a file from `influx_inspect export` says where its points belong.

import { toText } from "../../codec/bytes.ts";
import { type Context, NO_CONTEXT } from "./batch.ts";

export interface ExportState {
  /** `start` lasts until a marker or the first point shows whether this is an export. */
  readonly section: "start" | "plain" | "ddl" | "dml";
  readonly context: Context;
  /** Whether points have followed the last CONTEXT line. */
  readonly policyIsUsed: boolean;
}

export const EXPORT_START: ExportState = { section: "start", context: NO_CONTEXT, policyIsUsed: false };

export function afterPoints(state: ExportState): ExportState {
  if (state.section === "start") return { ...state, section: "plain" };
  return state.policyIsUsed ? state : { ...state, policyIsUsed: true };
}

export function afterComment(state: ExportState, comment: string): ExportState {
  if (state.section === "plain") return state;
  if (/^# (INFLUXDB EXPORT|DDL *$)/.test(comment)) return { ...state, section: "ddl" };
  if (/^# DML *$/.test(comment)) return { ...state, section: "dml" };
  const [, key, text] = /^# CONTEXT-(DATABASE|RETENTION-POLICY):(.*)$/s.exec(comment) ?? [];
  if (state.section === "start" || text === undefined) return state;
  const name = text.trim() || undefined;
  const { database, retentionPolicy } = state.context;
  if (key === "RETENTION-POLICY") {
    return { ...state, context: { database, retentionPolicy: name }, policyIsUsed: false };
  }
  // A database with no policy line of its own must not inherit the policy of the one before.
  const kept = state.policyIsUsed && name !== database ? undefined : retentionPolicy;
  return { ...state, context: { database: name, retentionPolicy: kept }, policyIsUsed: false };
}

/** Whether a line that is no point is InfluxQL in the DDL section. */
export function isStatement(state: ExportState, bytes: Uint8Array, start: number, end: number): boolean {
  if (state.section !== "ddl") return false;
  return /^(create|alter|drop|grant|use) /i.test(toText(bytes, start, Math.min(end, start + 8)));
}

/** The lines that put the points after them into a context. */
export function contextLines({ database, retentionPolicy }: Context): string {
  if (database === undefined && retentionPolicy === undefined) return "";
  return `# DML\n# CONTEXT-DATABASE:${database ?? ""}\n# CONTEXT-RETENTION-POLICY:${retentionPolicy ?? ""}\n`;
}

/** `db/rp`, or `db` alone; empty for input that is no export. */
export function contextName({ database = "", retentionPolicy }: Context): string {
  return retentionPolicy === undefined ? database : `${database}/${retentionPolicy}`;
}

/** A text that is equal for equal contexts, whatever their names hold. */
export function contextKey({ database = "", retentionPolicy = "" }: Context): string {
  return `${database}\n${retentionPolicy}`;
}
