// From headers to specs: preprocess, parse, lower.

import { fileURLToPath } from "node:url";
import { SoilError } from "../base/errors.ts";
import { describe } from "../base/quote.ts";
import { namedSpecsIn } from "../schema/embedding.ts";
import type { Spec } from "../schema/spec.ts";
import { headline, type Place, type Warn } from "./diagnostics.ts";
import { Lowering } from "./lower.ts";
import { Parser } from "./parse/parser.ts";
import { Files, isBuiltIn, systemFolders } from "./preprocess/files.ts";
import { preprocess } from "./preprocess/preprocessor.ts";

type Path = string | URL;

/** How `compileHeader` reads a header. */
export interface CompileOptions {
  /** Folders to search for includes, as `-I`. */
  readonly include?: readonly (string | URL)[];
  /** Macros, as `-D`: `["DEBUG", "N=4"]` or `{ DEBUG: true, N: 4 }`. */
  readonly define?:
    | readonly string[]
    | Readonly<Record<string, string | number | bigint | boolean>>;
  /** Also make specs of the structs in `<...>` includes. */
  readonly all?: boolean;
  /** Gets each warning, as one line that starts with `file:line:column`. */
  readonly onWarning?: (message: string) => void;
}

/**
 * The specs of the structs and unions in C headers, each after those that it embeds. Every header
 * is compiled on its own. No C compiler is needed.
 */
export function compileHeader(
  path: string | URL | readonly (string | URL)[],
  options: CompileOptions = {},
): Spec[] {
  return compileWith(systemFolders(), path, options);
}

/** `compileHeader`, with other folders for the system's headers. */
export function compileWith(
  system: readonly string[],
  path: Path | readonly Path[],
  { include = [], define = [], all = false, onWarning }: CompileOptions,
): Spec[] {
  const warn = warner(onWarning);
  const macros = definitions(define);
  return namedSpecsIn(
    paths(path).flatMap((each) => {
      const unit = preprocess(each, macros, new Files(paths(include), system), warn);
      const wanted = ({ source }: Place) => all ? !isBuiltIn(source.path) : unit.own.has(source);
      const scope = new Parser(unit, (place, text) => wanted(place) && warn(place, text)).parse();
      return new Lowering(scope, warn).specs(wanted);
    }),
  );
}

function paths(given: Path | readonly Path[]): string[] {
  return [given].flat().map((path) => {
    if (path instanceof URL && path.protocol === "file:") return fileURLToPath(path);
    if (typeof path === "string") return path.startsWith("file://") ? fileURLToPath(path) : path;
    throw new SoilError("type", `a path must be a string or a file URL, not ${describe(path)}`);
  });
}

function definitions(define: NonNullable<CompileOptions["define"]>): string {
  const list: readonly string[] = Array.isArray(define) || typeof define === "string"
    ? [define].flat()
    : Object.entries(define).map(([name, v]) => `${name}=${typeof v === "boolean" ? +v : v}`);
  return list.map((each) => {
    if (typeof each !== "string" || /[\r\n]|\\\s*$/.test(each)) {
      throw new SoilError(
        "spec",
        `a macro to define must be one line, NAME=VALUE: ${describe(each)}`,
      );
    }
    return `#define ${each.includes("=") ? each.replace("=", " ") : `${each} 1`}\n`;
  }).join("");
}

/** Says each thing once, though several headers include the place. */
function warner(onWarning: CompileOptions["onWarning"]): Warn {
  const said = new Set<string>();
  return (place, message) => {
    if (!onWarning) return;
    const line = headline(place, `warning: ${message}`);
    if (!said.has(line)) onWarning(line);
    said.add(line);
  };
}
