// gcc as the oracle: builds a program that prints what gcc thinks of each spec.

import { spawnSync } from "node:child_process";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { isNamed, type Spec } from "../../lib/schema/mod.ts";

/** A C expression, and what it must come to. */
type Fact = [expression: string, expected: number | bigint];

const INCLUDE = fileURLToPath(new URL("../../include", import.meta.url));

// 1 for bool, 2 for signed, 3 for unsigned and 4 for floating types.
const HELPERS = `
#define SOIL_CLASS(x) _Generic((x), _Bool: 1, char: 2, signed char: 2, short: 2, int: 2, long: 2, \\
  long long: 2, float: 4, double: 4, _Float32: 4, _Float64: 4, _Float32x: 4, default: 3)
#define SOIL_BITS(type, path, first) ({ static const type soil_v = { .path = -1 }; \\
  soil_bits((const unsigned char *)&soil_v, sizeof soil_v, first); })
static long soil_bits(const unsigned char *soil_p, long soil_size, int soil_first) {
  long soil_count = 0;
  for (long soil_i = 0; soil_i < soil_size * 8; soil_i++) {
    if (!(soil_p[soil_i / 8] >> soil_i % 8 & 1)) continue;
    if (soil_first) return soil_i;
    soil_count++;
  }
  return soil_count;
}`;

function gcc(args: string[], input: string) {
  const options = { input, encoding: "utf8", maxBuffer: 2 ** 28 } as const;
  return spawnSync("gcc", ["-w", `-I${INCLUDE}`, "-xc", "-", ...args], options);
}

/** Whether this machine's gcc is one for x86-64 Linux, whose layout Soil promises. */
export const HAS_GCC = /^x86_64.*linux/.test(gcc(["-dumpmachine"], "").stdout ?? "");

/** Whether gcc compiles the header alone. */
export function gccAccepts(path: string, flags: string[] = []): boolean {
  return gcc(["-fsyntax-only", ...flags], `#include "${path}"\n`).status === 0;
}

/** What gcc's preprocessor makes of a header. */
export function gccPreprocess(path: string, flags: string[] = []): string {
  return gcc(["-E", "-P", ...flags], `#include "${path}"\n`).stdout;
}

/** Every way in which `specs`, compiled with `all`, differ from gcc's reading of the header. */
export function mismatches(path: string, specs: Spec[], folder: string, flags: string[] = []) {
  const tags = definedTags(gccPreprocess(path, flags));
  const names = new Set(specs.flatMap((spec) => [spec.name, ...spec.aliases]));
  const missing = [...tags].filter((tag) => !names.has(tag)).map((tag) => `${tag} is missing`);
  const facts = specs.flatMap((spec) => {
    const isTag = (name: string) => tags.has(name) && !names.has(`${spec.kind} ${name}`);
    const [type, ...others] = [spec.name, ...spec.aliases]
      .map((name) => isTag(name) ? `${spec.kind} ${name}` : name);
    const sizes = [type, ...others].map((each): Fact => [`sizeof(${each})`, spec.size]);
    return [
      ...sizes,
      [`__alignof__(${type})`, spec.align] as Fact,
      ...fieldFacts(type, spec, "", 0),
    ];
  });
  const answers = evaluate(path, facts.map(([expression]) => expression), folder, flags);
  return missing.concat(
    facts.flatMap(([expression, expected], i) =>
      BigInt.asIntN(64, BigInt(expected)) === answers[i]
        ? []
        : [`${expression}: gcc has ${answers[i]}, Soil has ${expected}`]
    ),
  );
}

/** What gcc makes of integer expressions, after the header. */
export function evaluate(
  path: string,
  expressions: string[],
  folder: string,
  flags: string[] = [],
) {
  if (expressions.length === 0) return [];
  // A header may define a macro with the name of a member that it declared earlier.
  const words = new Set(expressions.join(" ").match(/\b[A-Za-z]\w*|\b_\w+/g));
  const program = [
    `#include "${path}"`,
    ...[...words, "main"].filter((word) => word !== "defined").map((word) => `#undef ${word}`),
    HELPERS,
    "int main(void) {",
    ...expressions.map((each) => `__builtin_printf("%lld\\n", (long long)(${each}));`),
    "}",
  ];
  const binary = join(folder, "probe");
  const unused = ["-ffunction-sections", "-fdata-sections", "-Wl,--gc-sections"];
  const built = gcc(["-o", binary, ...unused, ...flags], program.join("\n"));
  if (built.status !== 0) throw new Error(`gcc refused the probe:\n${built.stderr.slice(0, 1000)}`);
  const { stdout } = spawnSync(binary, { encoding: "utf8", maxBuffer: 2 ** 28 });
  return stdout.trim().split("\n").map(BigInt);
}

/** The tags defined outside function bodies. */
function definedTags(text: string): Set<string> {
  const bare = text.replace(/\[\[.*?\]\]/g, " ").replace(
    /__attribute(__)?\s*\((?:[^()]|\((?:[^()]|\((?:[^()]|\([^()]*\))*\))*\))*\)/g,
    " ",
  );
  const tags = new Set<string>();
  const scopes: boolean[] = [];
  const pattern = /"(?:\\.|[^"\\\n])*"|'(?:\\.|[^'\\\n])*'|\b(struct|union)\b\s*(\w*)\s*\{|[{}]/g;
  for (const [found, keyword, tag] of bare.matchAll(pattern)) {
    if (found === "}") scopes.pop();
    else if (found.endsWith("{")) scopes.push(keyword !== undefined);
    if (tag && scopes.every(Boolean)) tags.add(tag);
  }
  // This one comes from gcc's own immintrin.h, for which Soil has a stand-in.
  tags.delete("__uintr_frame");
  return tags;
}

function fieldFacts(type: string, spec: Spec, prefix: string, base: number): Fact[] {
  return spec.fields.flatMap(({ name, spec, offset, bitOffset, bitWidth }): Fact[] => {
    const path = prefix + name;
    if (bitWidth === undefined) return valueFacts(type, spec, path, base + offset);
    // No initialiser reaches into an array of no elements.
    if (Number.isNaN(base)) return [];
    return [
      [`SOIL_BITS(${type}, ${path}, 1)`, base * 8 + bitOffset!],
      [`SOIL_BITS(${type}, ${path}, 0)`, bitWidth],
    ];
  });
}

function valueFacts(type: string, spec: Spec, path: string, offset: number): Fact[] {
  const value = `((${type} *)0)->${path}`;
  const facts: Fact[] = [];
  if (!Number.isNaN(offset)) facts.push([`__builtin_offsetof(${type}, ${path})`, offset]);
  if (spec.length !== 0) facts.push([`sizeof ${value}`, spec.size]);
  const kind = spec.kind === "enum" ? spec.of!.kind : spec.kind;
  const classes = [/^bool/, /^i\d/, /^u\d/, /^f\d/];
  const index = classes.findIndex((pattern) => pattern.test(kind));
  if (index >= 0) facts.push([`SOIL_CLASS(${value})`, index + 1]);
  for (const [name, number] of spec.members?.slice(-8) ?? []) facts.push([name, number]);
  if (spec.kind === "array") {
    return facts.concat(valueFacts(type, spec.of!, `${path}[0]`, spec.length ? offset : NaN));
  }
  return isNamed(spec) ? facts : facts.concat(fieldFacts(type, spec, `${path}.`, offset));
}
