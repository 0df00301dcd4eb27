import assert from "node:assert/strict";
import { lpkit, start } from "../../support/run.ts";
import { startInfluxd, testWith } from "../../support/servers.ts";

const LINES = [
  'pump,line=2,site=North\\ Works\\,\\ east flow=1.5,note="a \\"b\\", c",on=true 1709625600000000001',
  "pump,line=2,site=North\\ Works\\,\\ east flow=2,on=false 1709625660000000000",
  'pump,site=quay flow=0.25,note="ok" 1709625600000000000',
  "tank,site=quay level=-3.5 1709625600000000000",
];

testWith(
  ["influxd", "influx"],
  "what a real server answers, in each of its formats, reads back as its points",
  async () => {
    await using server = await startInfluxd();
    await server.query("CREATE DATABASE plant");
    await fetch(`${server.url}/write?db=plant`, { method: "POST", body: LINES.join("\n") });
    const query = "SELECT * FROM pump GROUP BY *; SELECT * FROM tank GROUP BY *";
    const ask = async (parameters, accept = "application/json") =>
      (await fetch(`${server.url}/query?db=plant&q=${encodeURIComponent(query)}&${parameters}`, {
        headers: { accept },
      })).text();
    const shell = async (...flags) => {
      const { port } = new URL(server.url);
      return (await start("influx", [
        "-host",
        "127.0.0.1",
        "-port",
        port,
        "-database",
        "plant",
        "-execute",
        query,
        ...flags,
      ]).done).stdout;
    };
    const answers = [
      await ask(""),
      await ask("pretty=true&epoch=ns"),
      await ask("chunked=true&chunk_size=1"),
      await ask("", "application/csv"),
      await ask("chunked=true&chunk_size=1", "application/csv"),
      await shell("-format", "csv"),
      await shell("-format", "csv", "-precision", "rfc3339"),
      await shell("-format", "json"),
    ];
    for (const input of answers) {
      const { stdout, stderr } = await lpkit(["convert"], { input });
      assert.deepEqual([stdout.trimEnd().split("\n").sort(), stderr], [LINES, ""], input);
    }
  },
);
