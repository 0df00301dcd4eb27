import { scratch } from "../../support/run.ts";
import { startInfluxd, testWith } from "../../support/servers.ts";
import { assertEnd, write } from "./support.ts";

testWith(["influxd"], "the server's types are followed through the steps", async () => {
  await using server = await startInfluxd();
  await server.query("CREATE DATABASE plant");
  await server.write("plant", "m t=1.5,n=1i 1\nother t=true 1");
  const table = (column, cell) => `time,${column},v\n2024-05-01T00:00:00Z,${cell},1\n`;
  using folder = scratch({
    "t.csv": table("t", "Bad"),
    "u.csv": table("u", "Bad"),
    "n.csv": table("n", "2.5"),
  });
  const [stored, refused] = [[0, { written: 1 }], [1, { rejected: 1 }]];
  for (
    const [args, end] of [
      ["t.csv --measurement x --rename-measurement x=m", refused],
      ["u.csv --measurement m --rename-field u=t", refused],
      [
        "u.csv --measurement x --rename-field u=w --in x --rename-measurement x=m --rename-field w=t",
        refused,
      ],
      ["t.csv --measurement m --rename-field t=note --in other", refused],
      ["t.csv --measurement m --rename-field t=note", stored],
      ["t.csv --measurement m --rename-measurement m=fresh", stored],
      ["t.csv --measurement m --drop-field t", stored],
      ["n.csv --measurement m --cast n=integer --allow-lossy", stored],
    ]
  ) {
    assertEnd(await write(server, ["--db", "plant", ...args.split(" ")], { cwd: folder.path }), ...end);
  }
});
