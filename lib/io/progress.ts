import type { Terminal } from "./terminal.ts";

const FIRST_AFTER_MS = 500;
const EVERY_MS = 100;
const BAR_WIDTH = 20;

export function formatBytes(bytes: number): string {
  const power = Math.min(4, Math.floor(Math.log10(Math.max(bytes, 1)) / 3));
  return power === 0
    ? `${Math.round(bytes)} B`
    : `${(bytes / 1000 ** power).toFixed(1)} ${"kMGT"[power - 1]}B`;
}

function formatSeconds(seconds: number): string {
  const whole = Math.ceil(seconds);
  return whole < 90
    ? `${whole} s`
    : whole < 5400
    ? `${Math.round(whole / 60)} min`
    : `${(whole / 3600).toFixed(1)} h`;
}

/** Returns a function that shows bytes, rate and time left, if standard error is a terminal. */
export function progressBar(
  terminal: Terminal,
  label = "",
): (done: number, total: number | undefined) => void {
  const start = performance.now();
  let due = start + FIRST_AFTER_MS;
  return (done, total) => {
    const now = performance.now();
    if (now < due || !terminal.err.isTerminal || terminal.env("TERM") === "dumb") return;
    due = now + EVERY_MS;
    const rate = done / (now - start) * 1000;
    if (!total || done > total || rate === 0) {
      return terminal.status(`${label}${formatBytes(done)}  ${formatBytes(rate)}/s`);
    }
    const bar = "#".repeat(Math.round(done / total * BAR_WIDTH)).padEnd(BAR_WIDTH, "-");
    const left = formatSeconds((total - done) / rate);
    terminal.status(
      `${label}[${bar}] ${formatBytes(done)} of ${formatBytes(total)}  ${formatBytes(rate)}/s  ${left} left`,
    );
  };
}
