// Loading users' modules. This is the one file of the command line that knows the runtimes apart.

import { realpathSync, statSync } from "node:fs";
import * as nodeModule from "node:module";
import process from "node:process";
import { pathToFileURL } from "node:url";
import { inspect, stripVTControlCharacters } from "node:util";
import * as library from "../mod.ts";
import { attempt, Failure } from "./errors.ts";

export type Exports = Record<string, unknown>;

interface BunBuilder {
  module(name: string, load: () => { exports: object; loader: "object" }): void;
}

const runtime = globalThis as {
  Bun?: { main: string; plugin(it: { name: string; setup(build: BunBuilder): void }): void };
  Deno?: object;
};

const LIBRARY_NAME = "soil";
const LIBRARY_URL = "soil:library";
const LIBRARY_KEY = "soil.library";

let provided = false;
let mainUrl: string | undefined;

export function isScript(path: string): boolean {
  return /\.m?[jt]s$/i.test(path) && !/\.d\.m?ts$/i.test(path);
}

/** Makes "soil" mean this very copy of the library, whose handles no other copy would know. */
function provideLibrary(): void {
  if (provided) return;
  provided = true;
  if (runtime.Bun === undefined) return hookDeno();
  runtime.Bun.plugin({
    name: LIBRARY_NAME,
    setup: (build) =>
      build.module(LIBRARY_NAME, () => ({ exports: { ...library }, loader: "object" })),
  });
}

/** Hooks work where there is no deno.json: in a bundle, and in a compiled program. */
function hookDeno(): void {
  Object.defineProperty(globalThis, Symbol.for(LIBRARY_KEY), { value: library });
  const source = `export const { ${
    Object.keys(library)
  } } = globalThis[Symbol.for("${LIBRARY_KEY}")];`;
  nodeModule.registerHooks({
    resolve: (specifier, context, next) =>
      specifier === LIBRARY_NAME
        ? { url: LIBRARY_URL, shortCircuit: true }
        : next(specifier, context),
    load(url, context, next) {
      if (url === LIBRARY_URL) return { format: "module", source, shortCircuit: true };
      const loaded = next(url, context);
      // A module that does not parse has no source here, and must go on to its error untouched.
      const { source: text } = loaded;
      const asks = url === mainUrl && typeof text === "string" && text.includes("import.meta.main");
      return asks ? { ...loaded, source: markedAsMain(text) } : loaded;
    },
  });
}

/** The mark goes on the first line, so that every line keeps its number. */
function markedAsMain(source: string): string {
  return `import.meta.main = true;${source.replace(/^\ufeff?#!/, "//")}`;
}

/** Imports by a name or a URL. */
export function importModule(specifier: string, options?: ImportCallOptions): Promise<Exports> {
  provideLibrary();
  return import(specifier, options);
}

function locate(path: string): string {
  const real = attempt(`read ${path}`, () => realpathSync(path));
  if (statSync(real).isDirectory()) throw new Failure(`${path} is a folder; name a script`);
  return real;
}

/** Fails if the process runs out of things to do while `work` still waits. */
export async function unlessStalled<T>(what: string, work: () => T): Promise<Awaited<T>> {
  const { promise: stalled, reject } = Promise.withResolvers<never>();
  const onIdle = (): void => reject(new Failure(`${what} waits for a promise that never settles`));
  process.once("beforeExit", onIdle);
  try {
    return await Promise.race([work(), stalled]);
  } finally {
    process.off("beforeExit", onIdle);
  }
}

/** Runs a user's code, and fails with the place in that code. */
export function guarded<T>(path: string, work: () => T): Promise<Awaited<T>> {
  return unlessStalled(path, work).catch((error) => {
    throw error instanceof Failure ? error : new Failure(describeThrown(path, error));
  });
}

export function importScript(path: string): Promise<Exports> {
  const url = pathToFileURL(locate(path)).href;
  return guarded(path, () => importModule(url));
}

/** Runs a script as if the runtime had been started on it. */
export async function runMain(path: string, args: readonly string[]): Promise<void> {
  const real = locate(path);
  mainUrl = pathToFileURL(real).href;
  process.argv.splice(1, Infinity, real, ...args);
  if (runtime.Bun) runtime.Bun.main = real;
  else Object.defineProperty(runtime.Deno, "args", { value: [...args] });
  await importScript(path);
}

/** What Bun throws for a module that it cannot parse or find. */
interface BuildMessage {
  readonly message?: string;
  readonly errors?: readonly BuildMessage[];
  readonly position?: { file: string; line: number; column: number; lineText: string };
}

function describeThrown(path: string, thrown: unknown): string {
  const { position, message } = (thrown as BuildMessage | null)?.errors?.[0] ??
    thrown as BuildMessage | null ?? {};
  if (position?.lineText !== undefined) {
    const { file, line, column, lineText } = position;
    const caret = "^".padStart(column);
    return `${file}:${line}:${column}: ${message}\n${lineText.replaceAll("\t", " ")}\n${caret}`;
  }
  if (!(thrown instanceof Error)) return `${path} threw ${message ?? inspect(thrown)}`;
  const frames = userFrames(thrown), cause = thrown.cause;
  const headline = `${thrown.name}: ${stripVTControlCharacters(thrown.message)}`;
  const lines = [frames.length > 0 ? headline : `${path}: ${headline}`, ...frames];
  if (cause instanceof Error) lines.push(`caused by ${cause.name}: ${cause.message}`);
  return lines.join("\n");
}

/** Where Soil's own code lies: in the source's folders, or beside this file in a bundle. */
function ownFolders(): string[] {
  const here = import.meta.url.replace(/^file:\/\/\/?/, "");
  const [, root, inSource] = /^(.*?)(?:(cli\/scripts\.ts)|[^/]*)$/.exec(here)!;
  const folders = inSource ? ["cli/", "lib/", "ffi/"].map((folder) => root + folder) : [root];
  return folders.flatMap((folder) => [folder, decodeURIComponent(folder)]);
}

/** The lines of a stack that lie in neither Soil nor the runtime. */
function userFrames({ stack = "", message }: Error): string[] {
  const own = [...ownFolders(), "node_modules/commander/"];
  return stack.replace(message, "").split("\n").filter((line) =>
    /^\s+at .*[\\/].*:\d+/.test(line) && !/[( ](node|ext|internal):/.test(line) &&
    !own.some((folder) => line.replaceAll("\\", "/").includes(folder))
  );
}
