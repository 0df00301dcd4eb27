// A server's address and token, as a user gives them.

import { printable } from "../../codec/quote.ts";
import { usageError } from "../../core/report/failure.ts";
import { loginOf } from "../http.ts";
import type { Credentials } from "./credentials.ts";

/** A value, and the flag, variable or file that it came from. */
export interface Setting {
  readonly value: string;
  readonly source: string;
}

/** The address is never quoted, since it may hold a password. */
export function parseHost({ value, source }: Setting): URL {
  const address = value.includes("://") ? value.trim() : `http://${value.trim()}`;
  const url = /^https?:/i.test(address) && URL.canParse(address) ? new URL(address) : undefined;
  if (!url || url.search !== "" || url.hash !== "" || url.pathname.includes("@")) {
    throw usageError(
      `the host from ${printable(source)} is not an address such as https://example.com:8086/influx`,
      "it has no ? or #; pass names and credentials with their own flags",
    );
  }
  url.pathname = url.pathname.replace(/\/*$/, "/");
  return url;
}

export function tokenOf({ value, source }: Setting): Credentials | undefined {
  const token = value.trim();
  if (/^[ -~]*$/.test(token)) return token === "" ? undefined : { token, source };
  throw usageError(`the token from ${printable(source)} holds a line break or a character that is not ASCII`);
}

export function loginIn(host: URL): Credentials | undefined {
  const [user, password] = loginOf(host);
  return user + password === "" ? undefined : { user, password, source: "the host's address" };
}
