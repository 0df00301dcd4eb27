import { COPY_AGAIN } from "../random_access.ts";
import { SourceError } from "../source.ts";

/** Each method's name is also that of its program. */
type Method = "gzip" | "zstd" | "xz" | "bzip2";

const ruleOf = (method: Method) => method === "gzip" ? "damaged-gzip" : "damaged-file";

export function cutShort(method: Method): SourceError {
  return new SourceError(ruleOf(method), `the ${method} data is cut short`, COPY_AGAIN);
}

export function damaged(method: Method, cause?: unknown): SourceError {
  const reason = cause === undefined ? "" : `: ${cause instanceof Error ? cause.message : cause}`;
  const help = `check the file with ${method} -t, and copy or download it again`;
  return new SourceError(ruleOf(method), `the ${method} data is damaged${reason}`, help);
}

export function unsupported(method: Method, feature: string, flags = "-dc"): SourceError {
  const help = `pipe it in: ${method} ${flags} FILE | lpkit …`;
  return new SourceError("unsupported-feature", `the ${method} data ${feature}`, help);
}
