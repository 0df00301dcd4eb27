// What a server's reply means. The words are matched loosely: each generation has its own, and proxies add more.

import type { HttpReply } from "../../io/http.ts";
import { isWebPage, messageOf } from "../../io/server/messages.ts";

export type Verdict =
  | "stored"
  | "try later"
  | "too large"
  /** The server names a fault in the records. */
  | "bad records"
  /** It refuses, and does not say whether the records or the request are at fault. */
  | "refused"
  | "fatal";

const BAD_RECORDS =
  /partial write|unable to parse '|field type conflict|line protocol|error parsing line|invalid column type/i;

/** InfluxDB 1.x answers this with 500. */
export const MISSING_POLICY = /^retention policy not found/;

export function judge({ status, text, header }: HttpReply): Verdict {
  // A login page or a server's own user interface answers 200 to anything, and stores nothing.
  const isHtml = /html/.test(header("content-type") ?? "") && text.trimStart().startsWith("<");
  if (status >= 200 && status < 300) return isHtml || isWebPage(text) ? "fatal" : "stored";
  if (status === 413) return "too large";
  const message = messageOf(text);
  if (status === 422 && /exceed limit of \d+ databases/.test(message)) return "fatal";
  if (status === 400 || status === 422) return BAD_RECORDS.test(message) ? "bad records" : "refused";
  if (status === 500 && MISSING_POLICY.test(message)) return "fatal";
  // InfluxDB 3 before 3.10 answers 500 to a bad line. A cluster's bare "partial write" is a fault of its own.
  if (status === 500 && BAD_RECORDS.test(message.replace(/partial write/gi, ""))) return "bad records";
  return status === 408 || status === 429 || status >= 500 ? "try later" : "fatal";
}
