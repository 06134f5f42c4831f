// Finds and reads headers. Each is read once, however often it is included.

import { existsSync, readdirSync, readFileSync, realpathSync, statSync } from "node:fs";
import { dirname, isAbsolute, join, sep } from "node:path";
import process from "node:process";
import { SoilError } from "../../base/errors.ts";
import { fail, printable } from "../diagnostics.ts";
import { type Token, tokenize } from "../lexer.ts";
import { LIMITS } from "../limits.ts";
import { decodeText, Source } from "../source.ts";
import { builtInHeader } from "./built-in-headers.ts";

const GCC_FOLDER = "/usr/lib/gcc/x86_64-linux-gnu";

/** Where gcc looks for `<name>` on Linux. Its own folder, if any, has such headers as omp.h. */
export function systemFolders(): string[] {
  if (process.platform === "win32") return [];
  const versions = existsSync(GCC_FOLDER) ? readdirSync(GCC_FOLDER).sort() : [];
  return [
    "/usr/local/include",
    "/usr/include/x86_64-linux-gnu",
    ...process.arch === "arm64" ? ["/usr/include/aarch64-linux-gnu"] : [],
    "/usr/include",
    ...versions.map((version) => `${GCC_FOLDER}/${version}/include`),
  ];
}

/** Stands for the compiler's own headers in the list of folders and in paths. */
const BUILT_IN = "<built-in>";

/** A header that has been read. */
export interface HeaderFile {
  readonly source: Source;
  readonly lines: readonly (readonly Token[])[];
  /** What it includes with quotes. */
  readonly quoted: Set<HeaderFile>;
  /** It said `#pragma once`. */
  once: boolean;
}

/** A header that exists. */
export interface Found {
  readonly path: string;
  /** The index of the folder at which its own #include_next starts. */
  readonly next?: number;
}

/** What an #include asks for. */
export interface Request {
  readonly name: string;
  readonly quoted: boolean;
  readonly from: Found;
  /** It is an #include_next. */
  readonly next: boolean;
}

/** The headers of one compilation. */
export class Files {
  readonly #folders: readonly string[];
  readonly #exists = new Map<string, boolean>();
  readonly #read = new Map<string, HeaderFile>();

  constructor(include: readonly string[], system: readonly string[]) {
    // As in gcc, naming a system folder does not move it forward.
    const own = include.filter((folder) => !system.includes(join(folder, ".")));
    this.#folders = [BUILT_IN, ...new Set(own), ...system];
  }

  find({ name, quoted, from, next }: Request): Found | undefined {
    if (isAbsolute(name)) return this.#isFile(name) ? { path: name } : undefined;
    const resume = next ? from.next : undefined;
    if (quoted && resume === undefined) {
      const path = inFolder(dirname(from.path), name);
      if (this.#isFile(path)) return { path, next: 0 };
    }
    for (let i = resume ?? 0; i < this.#folders.length; i++) {
      const path = inFolder(this.#folders[i], name);
      if (this.#isFile(path)) return { path, next: i + 1 };
    }
    return undefined;
  }

  read(path: string): HeaderFile {
    const known = this.#read.get(path);
    if (known) return known;
    const builtIn = builtInText(path);
    const identity = builtIn === undefined
      ? accessing(path, () => realpathSync.native(path))
      : path;
    const file = this.#read.get(identity) ?? textFile(path, builtIn ?? readText(path));
    this.#read.set(path, file).set(identity, file);
    return file;
  }

  #isFile(path: string): boolean {
    const exists = this.#exists.get(path) ?? isFile(path);
    this.#exists.set(path, exists);
    return exists;
  }
}

/** A header that has this text. */
export function textFile(path: string, text: string): HeaderFile {
  const source = new Source(path, text);
  const at = source.text.indexOf("\0");
  if (at >= 0) fail({ source, at }, "this is not a C header: it holds zero bytes");
  return { source, lines: tokenize(source), quoted: new Set(), once: false };
}

/** Whether a header is one of the compiler's own. */
export function isBuiltIn(path: string): boolean {
  return path.startsWith(BUILT_IN);
}

/** `join` would cancel a `..` against a folder that may be a link to somewhere else. */
function inFolder(folder: string, name: string): string {
  const climbs = folder.includes("..") || name.includes("..");
  return climbs && folder !== "." ? `${folder}${sep}${name}` : join(folder, name);
}

function builtInText(path: string): string | undefined {
  return isBuiltIn(path) ? builtInHeader(path.slice(BUILT_IN.length + 1)) : undefined;
}

function isFile(path: string): boolean {
  if (isBuiltIn(path)) return builtInText(path) !== undefined;
  try {
    return statSync(path, { throwIfNoEntry: false })?.isDirectory() === false;
  } catch {
    // Such as a folder that cannot be searched, or a name that no file can have.
    return false;
  }
}

function readText(path: string): string {
  const stats = accessing(path, () => statSync(path));
  // A device or a pipe might never end.
  if (!stats.isFile()) throw new SoilError("spec", `${printable(path)} is not a regular file`);
  if (stats.size > LIMITS.fileSize) {
    const problem = `is larger than the limit of ${LIMITS.fileSize} bytes for a header`;
    throw new SoilError("limit", `${printable(path)} ${problem}`);
  }
  return decodeText(accessing(path, () => readFileSync(path)));
}

function accessing<T>(path: string, access: () => T): T {
  try {
    return access();
  } catch (cause) {
    const { code } = cause as { code?: string };
    if (code === "ENOENT" || code === "ENOTDIR") {
      throw new SoilError("not-found", `there is no header at ${printable(path)}`, { cause });
    }
    throw new SoilError("io", `cannot read ${printable(path)} (${code})`, { cause });
  }
}
