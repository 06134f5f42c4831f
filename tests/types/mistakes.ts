// Each line that ends in a comment must be a compile error that has those words, and no other may.

import { assign, open, t } from "soil";
import { Issue, Team, Tracker, User } from "./application.ts";

using volume = open("tracker.soil");
const issue = volume.create(Issue), team = volume.create(Team);
declare function download(): Promise<string>;

issue.status = "clsed"; // Did you mean '"closed"'?
issue.status = 1; // '1' is not assignable
volume.create(Issue, { status: "done" }); // '"done"' is not assignable
assign(issue, { status: "done" }); // '"done"' is not assignable
assign(issue, { title: ["a"] }); // 'string[]' is not assignable to type 'string'
assign(issue, { labels: "bug" }); // 'string' is not assignable
volume.create(Issue, { labels: "bug" }); // 'string' is not assignable
assign(volume.create(Tracker), { settings: { theme: "dark" } }); // 'columns' is missing
volume.index(Issue, "titel"); // '"titel"' is not assignable
t.enum("Side", ["left", "right"], { init: "up" }); // '"up"' is not assignable
issue.titel = ""; // Did you mean 'title'?
issue.project!.lead!.nmae; // 'nmae' does not exist on type 'Struct<"User"
volume.create(Issue, { titel: "" }); // Did you mean to write 'title'?
issue.due.getTime(); // 'issue.due' is possibly 'null'
issue.created = "2030-01-01"; // 'string' is not assignable to type 'Date'
issue.custom = new Date(); // 'Date' is not assignable to type 'JsonValue'
issue.assignee = issue; // 'Struct<"Issue"
team.members.push(team); // 'Struct<"Team"
volume.create(User, { watching: [team] }); // 'Struct<"Team"
volume.create(t.json<{ list: number[] }>()).value.list.push(1); // 'readonly number[]'
volume.transaction(async () => await download()); // a synchronous function
volume.transaction(() => download()); // a synchronous function
volume.transaction(download); // a synchronous function
volume.transaction(() => issue.due ? download() : undefined); // a synchronous function
volume.transaction(() => Promise.reject(new Error())); // a synchronous function
