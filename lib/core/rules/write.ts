import type { Explanations } from "./explanation.ts";

export const WRITE_RULES = {
  "server-refused": {
    summary: "a point that the server did not take",
    reason: "Some faults show only on the server: a field that it holds with another type, a time that its " +
      "retention does not keep, a limit. lpkit write finds the very points, stores the others of their " +
      "batch, and quotes the server's reason. In the example, the server holds flow as a float.",
    wrong: "pump flow=1i",
    right: "pump flow=1",
    args: ["write", "--db", "plant"],
    isSketch: true,
  },
  "request-too-large": {
    summary: "a point that is larger than a request may be",
    reason: "When a server or its proxy answers 413, lpkit write sends smaller batches. A point that gets " +
      "that answer on its own cannot be sent at all. Shorten it, or raise the limit: max-body-size in " +
      "InfluxDB 1.x, --max-http-request-size in InfluxDB 3, client_max_body_size in nginx.",
    wrong: 'pump log="… 30 MB of text …"',
    right: 'pump log="started"',
    args: ["write", "--db", "plant"],
    isSketch: true,
  },
} as const satisfies Explanations;
