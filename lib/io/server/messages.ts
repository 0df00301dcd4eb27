// A server's own words, out of the body of its reply.

import { parseJson } from "../../core/json_checks.ts";

const SHOWN_LENGTH = 400;

export function asObject(value: unknown): Record<string, unknown> | undefined {
  return typeof value === "object" && value !== null ? value as Record<string, unknown> : undefined;
}

export function parseObject(text: string): Record<string, unknown> | undefined {
  return asObject(parseJson(text));
}

export function isWebPage(text: string): boolean {
  return /^\s*<(!doctype|html|head|body|h1)/i.test(text);
}

/** The server's own words, out of JSON, HTML or plain text. */
export function messageOf(text: string): string {
  if (isWebPage(text)) return /<(?:title|h1)>([^<]{0,200})/i.exec(text)?.[1]?.trim() ?? "";
  const body = parseObject(text);
  const words = [body?.error, body?.message, asObject([body?.data].flat()[0])?.error_message]
    .filter((part) => typeof part === "string");
  return (words.length > 0 ? words.join(": ") : text).trim();
}

/** Servers quote the whole line and then give the cause, so it is the middle that is left out. */
export function abridge(message: string): string {
  if (message.length <= SHOWN_LENGTH) return message;
  return `${message.slice(0, SHOWN_LENGTH / 2)}…${message.slice(-SHOWN_LENGTH / 2)}`;
}
