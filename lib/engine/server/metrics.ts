import type { Queue } from "./queue/queue.ts";

export class Metrics {
  accepted = 0;
  refused = 0;
  forwarded = 0;
  rejected = 0;
  isUpstreamUp = false;
  readonly #replies = new Map<number, number>();

  countReply(status: number): void {
    this.#replies.set(status, (this.#replies.get(status) ?? 0) + 1);
  }

  /** In the text format of Prometheus. */
  text(queue: Queue, maxQueueBytes: number): string {
    const now = Date.now();
    const rows: readonly (readonly [name: string, help: string, value: number | Map<number, number>])[] = [
      ["points_accepted_total", "Points that were synced to disk and acknowledged", this.accepted],
      ["lines_refused_total", "Lines that the checks refused", this.refused],
      ["points_forwarded_total", "Points that the upstream stored", this.forwarded],
      [
        "points_rejected_total",
        "Points that the upstream refused, which are in the errors file",
        this.rejected,
      ],
      ["queue_points", "Points that wait for the upstream", queue.points],
      [
        "queue_age_seconds",
        "How long the oldest of them has waited",
        Math.max(0, now - (queue.oldestMs ?? now)) / 1000,
      ],
      ["queue_bytes", "The size of the queue's files", queue.bytes],
      ["queue_limit_bytes", "The size from which writes get 503", maxQueueBytes],
      ["queue_syncs_total", "Syncs to disk, each for one request or more", queue.syncs],
      ["queue_damage_total", "Damaged stretches of the queue that were set aside", queue.damaged],
      ["upstream_up", "Whether the last request to the upstream got through", Number(this.isUpstreamUp)],
      ["http_replies_total", "Replies, by status", this.#replies],
    ];
    return rows.flatMap(([name, help, value]) => [
      `# HELP lpkit_${name} ${help}.\n# TYPE lpkit_${name} ${
        name.endsWith("_total") ? "counter" : "gauge"
      }\n`,
      ...typeof value === "number"
        ? [`lpkit_${name} ${value}\n`]
        : Array.from(value, ([status, count]) => `lpkit_${name}{status="${status}"} ${count}\n`),
    ]).join("");
  }
}
