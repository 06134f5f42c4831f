// The schema of an issue tracker, and ordinary code around it. It has no cast, and must check.

import {
  assign,
  type InputOf,
  type JsonValue,
  open,
  t,
  toObject,
  type ValueOf,
  type Volume,
} from "soil";

const Address = t.struct("Address", { city: t.string(), zip: t.optional(t.chars(10)) });
const Status = t.enum("Status", ["open", "blocked", "closed"]);

export const { Tracker, Project, Issue, Comment, User, Team } = t.structs({
  Tracker: {
    projects: t.sortedMap(t.string(), t.ref("Project", { strong: true })),
    users: t.vector(t.ref("User", { strong: true })),
    settings: t.json<{ theme: "light" | "dark"; columns: string[] }>({
      init: { theme: "light", columns: [] },
    }),
  },
  Project: {
    name: t.string(),
    lead: t.optional(t.ref("User")),
    issues: t.vector(t.ref("Issue", { strong: true })),
    releases: t.sortedMap(t.date(), t.struct({ name: t.string(), by: t.ref("User") })),
  },
  Issue: {
    title: t.string(),
    status: Status,
    priority: t.optional(t.u8({ min: 1, max: 5 })),
    created: t.date({ min: new Date("2000-01-01") }),
    due: t.optional(t.date()),
    project: t.ref("Project"),
    assignee: t.ref(["User", "Team"]),
    labels: t.set(t.string()),
    comments: t.list(t.ref("Comment", { strong: true })),
    custom: t.json(),
  },
  Comment: { text: t.string(), author: t.ref("User"), on: t.ref(["Issue", "Comment"]) },
  User: {
    name: t.string(),
    role: t.enum("Role", ["member", "admin"], { init: "admin" }),
    home: t.optional(Address),
    watching: t.optional(t.vector(t.ref("Issue"))),
  },
  Team: { name: t.string(), members: t.vector(t.ref("User")) },
});
type Issue = ValueOf<typeof Issue>;

using volume = open("tracker.soil", { specs: [Tracker] });
const tracker = volume.toc.get("tracker", Tracker) ?? volume.create(Tracker);
const ada = volume.create(User, { name: "Ada", home: { city: "London" }, watching: undefined });
const project = volume.create(Project, { name: "Engine", lead: ada });

const issue: Issue = volume.transaction(() => {
  const issue = volume.create(Issue, {
    project,
    assignee: ada,
    labels: ["bug"],
    created: new Date(),
  });
  project.issues.push(issue);
  issue.comments.push(volume.create(Comment, { text: "Seen", author: ada, on: issue }));
  return issue;
});
tracker.projects.set(project.name, project);
tracker.settings = { ...tracker.settings, columns: [...tracker.settings.columns, "Done"] };
project.releases.set(new Date(), { name: "1.0", by: ada });
issue.status = "closed";
issue.due = issue.priority === null ? null : new Date(issue.created.getTime() + issue.priority);
issue.assignee = volume.create(Team, { members: [ada] });
issue.custom = { votes: [1, 2], seen: null };
ada.home = { city: "Paris", zip: null };
assign(ada, { watching: [issue], home: { zip: "75001" } });
assign(issue, { status: "closed", labels: new Set(["bug"]) });
export function label<T extends Iterable<string>>(some: T, others: Iterable<string>): void {
  assign(volume.create(Issue, { labels: some }), { labels: some });
  assign(volume.create(Issue, { labels: others }), { labels: others });
}
const patch: InputOf<typeof Issue> = {};
patch.title = "Crash on start";
assign(issue, patch);
assign(volume.create(Tracker), { settings: { theme: "dark", columns: ["title"] } });
assign(issue, { due: new Date(), custom: [{ a: 1 }], priority: undefined });

const rank: Record<ValueOf<typeof Status>, number> = { open: 0, blocked: 1, closed: 2 };
project.issues.sort((a, b) => rank[a!.status] - rank[b!.status]);
issue.project?.lead?.watching?.at(0)?.comments.at(0)?.author?.home?.city satisfies
  | string
  | undefined;
project.releases.first()?.[1].by?.role satisfies "member" | "admin" | undefined;
issue.assignee.name satisfies string;
issue.custom satisfies JsonValue;
toObject(issue).created satisfies Date;
toObject(issue).custom satisfies JsonValue;
toObject(tracker).settings.theme satisfies "light" | "dark";

volume.create(t.optional(t.u8()), null).value satisfies number | null;
volume.create(t.json(), { a: [1] }).value satisfies JsonValue;
volume.create(t.json({ init: { a: 1, b: [{ c: "d" }] } })).value satisfies JsonValue;
volume.create(t.date(), new Date()).value satisfies Date;
volume.create(Status, "open").value satisfies "open" | "blocked" | "closed";
volume.create(t.ref([User, Team]), ada).target?.name satisfies string | undefined;

const Tree = t.struct("Tree", { up: t.optional(t.ref("Tree")), item: t.ref(["Tree", Address]) });
const item = volume.create(Tree).up?.up?.item;
if (item) ("city" in item ? item.city : item.up) satisfies string | ValueOf<typeof Tree> | null;

// What could be passed to `transaction` before it refused promises still can be.

export function atomically<T>(volume: Volume, work: () => T): T {
  return volume.transaction(work);
}

export function wrapped<A extends unknown[], R>(work: (...values: A) => R): (...values: A) => R {
  return (...values) => volume.transaction(() => work(...values));
}

export function bounded<T extends object, F extends () => unknown>(work: () => T, other: F) {
  volume.transaction(other);
  volume.transaction(() => [work()]) satisfies T[];
  return volume.transaction(work) satisfies T;
}

export const asMember: { transaction<T>(fn: () => T): T } = volume;
export const bound: <T>(fn: () => T) => T = volume.transaction.bind(volume);
export const passed = (fn: Parameters<Volume["transaction"]>[0]) => volume.transaction(fn);
export const literal: "a" | "b" = volume.transaction(() => "a");
export const pair: [number, string] = volume.transaction(() => [1, "a"]);
volume.transaction<number>(() => 1) satisfies number;
volume.transaction(() => {}) satisfies void;
volume.transaction(() => JSON.parse("{}")).anything;
volume.transaction(() => volume.create("Issue")).anything;
volume.transaction(() => ({ then: 5 })).then satisfies number;
volume.transaction((): unknown => 1);
volume.transaction(() => issue.project)?.name satisfies string | undefined;
volume.transaction(() => {
  throw new Error("undone");
});

export function everydayCode(volume: Volume): string[] {
  const Board = t.struct("Board", {
    counts: t.map(Status, t.u32()),
    hidden: t.set(Status),
    rows: t.vector(t.vector(Status)),
    log: t.deque(t.string()),
  });
  volume.create(Board, { counts: new Map([["open", 1]]), hidden: new Set(["closed"]) });
  const board = volume.toc.ensure("board", Board, { counts: new Map([["open", 1]]) });
  board.rows.unshift(["open"]);
  return [...board.rows.flat(), ...board.rows.flatMap((row) => row), ...board.log.slice(-3)];
}
