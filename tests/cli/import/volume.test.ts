// What soil import does to a volume, whatever the file.

import assert from "node:assert/strict";
import { t } from "../../../mod.ts";
import { cliTest, until } from "../soil.ts";
import { exported, importAll, refuses, rowsOf } from "./rows.ts";

const NAMES = [
  ...["Unit price", "2", "1", "__proto__", "constructor", "toString", "toJSON", "valueOf", "then"],
  ...["hasOwnProperty", "length", "id", "spec", "class", "a.b", "-a", "`${x}`", "*/\\", "名前"],
];

cliTest("fields keep their columns' names, however odd", (place) => {
  const line = `{${NAMES.map((name, i) => `${JSON.stringify(name)}:"v${i}"`)}}\n`;
  const csv = `${NAMES}\n${NAMES.map((_, i) => `v${i}`)}\n`;
  const report = importAll(place, {
    "my list (1).csv": csv,
    "__proto__.json": line,
    "string.csv": "a,,a,a_2\nw,x,y,z\n",
    "raw.csv": "a\nx\n",
    "i32.csv": "a\n1\n",
  });
  place.ok("gc a.soil");
  for (const spec of ["my list (1)", "__proto__"]) {
    assert.equal(exported(place, spec), line);
    assert.equal(exported(place, spec, { format: "csv", raw: true }), csv);
    place.within("a.soil", ({ toc }) => {
      const row = toc.get(spec).at(0);
      assert.deepEqual(NAMES.map((name) => row[name]), NAMES.map((_, i) => `v${i}`));
    });
  }
  assert.deepEqual(rowsOf(place, "string"), [{ a: "w", column_2: "x", a_3: "y", a_2: "z" }]);
  assert.deepEqual([rowsOf(place, "raw"), rowsOf(place, "i32")], [[{ a: "x" }], [{ a: 1 }]]);
  assert.match(report, /column 2 has no name.*\n.*column 3 repeats the name a, and is called a_3/);
});

cliTest("a container or an inner struct takes JSON, and says so", async (place) => {
  const at = t.struct({ x: t.u8() }), tags = t.set(t.string()), votes = t.map(t.string(), t.u8());
  place.within("a.soil", (volume) => volume.specs.import([t.struct("Post", { at, tags, votes })]));
  const cases = {
    at: /takes a JSON object/,
    tags: /takes a JSON list, in/,
    votes: /\[key, value\]/,
  };
  for (const [column, message] of Object.entries(cases)) {
    await refuses(place, "t.csv", `${column}\nnews\n`, message, { spec: "Post" });
  }
  importAll(place, { "t.csv": `tags\n"[""news""]"\n` }, "--spec", "Post");
  assert.deepEqual(rowsOf(place, "Post"), [{ at: { x: 0 }, tags: ["news"], votes: [] }]);
});

cliTest("rows join a struct beside a running program, all of them or none", async (place) => {
  const { Team, Player } = t.structs({
    Team: { code: t.string() },
    Player: { name: t.chars(8), level: t.u8(), team: t.ref("Team"), score: t.f64({ init: 5 }) },
  });
  const volume = place.open({ specs: [Team, Player], shared: true, history: 5 }, "a.soil");
  volume.index(Team, "code", { unique: true });
  volume.transaction(() => volume.create(Team, { code: "007" }));
  const head = "level,name,team\n1,Ada,007\n", options = { spec: "Player" };
  const cases: [string, RegExp][] = [
    [`${head}256,Bob,007\n`, /line 3, column level: .*256/],
    [`${head}1.5,Bob,007\n`, /line 3, column level: 1\.5 does not fit/],
    [`${head}02,Bob,007\n`, /line 3, column level: "02" .* would drop its first zero/],
    [`${head},Bob,007\n`, /line 3, column level: the value is missing/],
    [`${head}2,Bartholomew,007\n`, /line 3: Player\.name: /],
    [`${head}2,Bob,7\n`, /line 3, column team: no Team has the code "7"/],
    ["name,age\nAda,1\n", /the column age, which the volume's Player lacks/],
  ];
  for (const [text, message] of cases) await refuses(place, "t.csv", text, message, options);
  volume.refresh();
  assert.deepEqual([volume.count(Player), volume.toc.has("Player")], [0, false]);

  let created = 0;
  volume.onCommit((commit) => created += commit.created.length);
  importAll(place, { "t.csv": `${head}2,12,\n` }, "--spec", "Player");
  await until(() => "the program to hear of the rows", () => created >= 2);
  assert.deepEqual(rowsOf(place, "Player"), [
    { name: "Ada", level: 1, team: "007", score: 5 },
    { name: "12", level: 2, team: null, score: 5 },
  ]);
  assert.equal(volume.history.undo.at(-1).label, "Import rows");
  volume.undo();
  assert.equal(volume.count(Player), 0);
});

cliTest("a column fills the field that differs from it only in case and spacing", (place) => {
  const Part = t.struct("Part", { name: t.string(), unitPrice: t.f64(), part_no: t.u32() });
  place.open({ specs: [Part] }, "a.soil").close();
  const csv = "NAME,Unit Price,Part-No\nbolt,1.5,007\n";
  importAll(place, { "t.csv": csv }, "--spec", "Part", "--type", "Part-No=u32");
  importAll(place, { "t.json": `[{"Name":"nut","unit_price":2,"partNo":8}]` }, "--spec", "Part");
  assert.deepEqual(rowsOf(place, "Part"), [
    { name: "bolt", unitPrice: 1.5, part_no: 7 },
    { name: "nut", unitPrice: 2, part_no: 8 },
  ]);
});

cliTest(
  "a spreadsheet's way of writing is read, or the error says what to write",
  async (place) => {
    const Task = t.struct("Task", { status: t.enum("Status", ["open", "done"]), due: t.date() });
    place.open({ specs: [Task] }, "a.soil").close();
    const refusal = (text, message) => refuses(place, "t.csv", text, message, { spec: "Task" });
    await refusal("Status,STATUS\nopen,done\n", /to fill its field status, spell the column so/);
    await refusal("status,due\nOpen,2030-01-31\n", /type Status, which has "open", "done";/);
    importAll(place, { "t.csv": "status,due\ndone,2030-01-31 9:30:00\n" }, "--spec", "Task");
    assert.deepEqual(rowsOf(place, "Task"), [{ status: "done", due: "2030-01-31T09:30:00.000Z" }]);
  },
);
