import { Exit, Failure } from "../../../core/report/failure.ts";

/**
 * A fault that ends a write, and that no record is to blame for. Its `kind` says which:
 *
 * | kind | cause |
 * | --- | --- |
 * | `unreachable` | No reply came, and the retries are used up |
 * | `unavailable` | The server kept failing, or asking to try later |
 * | `denied` | The credentials are missing, wrong, or not enough |
 * | `not-found` | The database, bucket, policy or organization is not there |
 * | `refused` | The server refuses the request, whatever its points |
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 *
 * const isWorthAnotherTry = (error: unknown) =>
 *   error instanceof WriteError && ["unreachable", "unavailable"].includes(error.kind);
 * assert.equal(isWorthAnotherTry(new WriteError("denied", "the token is wrong")), false);
 * ```
 */
export class WriteError extends Failure {
  override readonly name = "WriteError";
  readonly kind: "unreachable" | "unavailable" | "denied" | "not-found" | "refused";
  /** The status of the server's reply, if there was one. */
  readonly httpStatus: number | undefined;
  /** How many points the server had acknowledged by then. */
  written = 0;

  constructor(kind: WriteError["kind"], message: string, help?: string, httpStatus?: number) {
    super(Exit.Server, message, help);
    this.kind = kind;
    this.httpStatus = httpStatus;
  }
}
