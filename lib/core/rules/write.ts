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
  "database-name": {
    summary: "a database whose name the server does not take",
    reason:
      "InfluxDB 3 takes letters, digits, _, - and one / in a name, and a letter or digit first. A bucket of " +
      "2.x cannot start with _. lpkit write stops before it sends anything: --skip-db leaves the database out, " +
      "and --rename-db gives it another name. The statistics of 1.x, in _internal, are seldom worth moving.",
    wrong: "# DML\n# CONTEXT-DATABASE:_internal\npump flow=1",
    right: "# DML\n# CONTEXT-DATABASE:plant\npump flow=1",
    args: ["write", "dryrun", "--target", "v3"],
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
