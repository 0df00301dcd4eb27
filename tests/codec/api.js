// Uses the whole public API, with nothing but the web platform, and prints what came out. runtimes_test.ts
// and ../install.ts run it wherever the library is meant to work.

import * as lpkit from "lpkit";
import * as codec from "lpkit/codec";

const { DecodeError, Decoder, DecodeStream, EncodeError, Encoder, EncodeStream, parse, Point, stringify } =
  lpkit;

const textOf = (bytes) => new TextDecoder().decode(bytes);

function attempt(action) {
  try {
    return action();
  } catch (error) {
    return `${error.name} ${error instanceof DecodeError || error instanceof EncodeError} ${error.rule}`;
  }
}

function streamOf(chunks) {
  return new ReadableStream({
    start(controller) {
      chunks.forEach((chunk) => controller.enqueue(chunk));
      controller.close();
    },
  });
}

async function drain(stream, show) {
  const items = [];
  try {
    for (const reader = stream.getReader();;) {
      const { value, done } = await reader.read();
      if (done) return items.join("");
      items.push(show(value));
    }
  } catch (error) {
    return `${items.join("")} then ${error.rule ?? error}`;
  }
}

async function main() {
  console.log(Object.keys(codec).filter((name) => name in lpkit).sort().join(" "));
  const text = 'tänk,b=2,a=1 u=18446744073709551615u,s="x\ny" 9223372036854775806\n';
  const decoder = new Decoder(new TextEncoder().encode(`m f=x\n${text}`));
  while (decoder.next()) console.log(attempt(() => `${decoder.nextField().value} ${decoder.time()}`));

  const encoder = new Encoder({ precision: "s" });
  console.log(attempt(() => encoder.startLine("m").addField("f", NaN)));
  console.log(
    encoder.startLine("m").addTag("t", "a b").addField("f", 0.1).endLine(new Date(2000)).text().trim(),
  );

  console.log(JSON.stringify(stringify(parse(text))));
  console.log(Point.parse("foobar f=1").hash().toString(16));

  const bytes = Array.from(new TextEncoder().encode(text), (byte) => Uint8Array.of(byte));
  const lines = streamOf(bytes).pipeThrough(new DecodeStream()).pipeThrough(
    new EncodeStream({ precision: "h" }),
  );
  console.log(JSON.stringify(await drain(lines, textOf)));
  console.log(await drain(streamOf(["a f=1\nb f=x\nc f=1\n"]).pipeThrough(new DecodeStream()), String));

  // There are enough rows for the WebAssembly to take over.
  const rows = Array.from({ length: 10_000 }, (_, i) => `2024-03-05 08:00,a,${i}.5\n`).join("");
  const csv = new lpkit.CsvStream({ measurement: "tank", tags: ["site"], timezone: "Europe/Vienna" });
  const converted = await drain(streamOf(["time,site,level\n", rows]).pipeThrough(csv), textOf);
  console.log(converted.trim().split("\n").at(-1));
  console.log("done");
}

main();
