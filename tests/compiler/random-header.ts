// Headers of random structs, with every feature that moves a member.

/** A seeded source of whole numbers below `n`. */
export function seeded(seed: number): (n: number) => number {
  let state = Math.imul(seed, 0x9e3779b1) | 1;
  return (n) => {
    state ^= state << 13;
    state ^= state >>> 17;
    state ^= state << 5;
    return (state >>> 4) % n;
  };
}

const PRELUDE = `
#include <stddef.h>
#include <soil_spec.h>
typedef long __attribute__((aligned(4))) loose_long;
typedef int loose_int __attribute__((aligned(1)));
typedef short strict_short __attribute__((aligned(8)));
typedef unsigned __attribute__((aligned(2))) twice __attribute__((aligned(4)));
typedef unsigned narrow __attribute__((mode(HI)));
typedef float quad __attribute__((vector_size(16)));
typedef void (*callback)(int, struct { int unseen; } *);
typedef char row[3];
typedef const loose_long fixed_long;
typedef float octet __attribute__((vector_size(32)));
enum plain { P0, P1 = 5 };
enum negative { N0 = -1, N1 };
enum wide { W0 = 1L << 40, W1 };
enum __attribute__((packed)) tiny { T0, T1 = 200 };
enum small { S0 = -200, S1 } __attribute__((packed));
enum __attribute__((mode(QI))) moded { M0, M1 };
enum __attribute__((aligned(8))) raised { R0 };
`;

const INTEGERS = Object.entries({
  "_Bool": 1,
  "char": 8,
  "unsigned char": 8,
  "short": 16,
  "narrow": 16,
  "int": 32,
  "unsigned": 32,
  "twice": 32,
  "loose_int": 32,
  "long": 64,
  "unsigned long long": 64,
  "loose_long": 64,
  "strict_short": 16,
  "enum plain": 32,
  "enum negative": 32,
  "enum wide": 64,
  "enum tiny": 8,
  "enum small": 16,
  "enum moded": 8,
  "enum raised": 32,
});
const OTHERS =
  `float,double,long double,__int128,__typeof__(void *),callback,const loose_long,fixed_long,octet,row,quad,float _Complex,size_t,
_Atomic long,_Atomic(double _Complex),_Atomic loose_long,char * __attribute__((aligned(4)))`.split(
    ",",
  );

/** A header of `count` structs and unions, named `s0` and up. */
export function randomHeader(seed: number, count: number): string {
  const below = seeded(seed);
  const pick = <T>(list: readonly T[]) => list[below(list.length)];
  const sometimes = (n: number, text: () => string) => below(n) === 0 ? text() : "";
  const power = () => 2 ** below(6);
  const attributes = (n: number) =>
    sometimes(n, () => " __attribute__((packed))") +
    sometimes(n, () => ` __attribute__((aligned(${power()})))`);
  const earlier: string[] = [];
  let names = 0;

  function bitField(): string {
    const [type, widest] = pick(INTEGERS);
    const width = below(4) === 0 ? Math.min(widest, 8 << below(4)) : 1 + below(widest);
    const unnamed = below(5) === 0;
    const declarator = unnamed ? `: ${below(2) * width}` : `m${names++} : ${width}`;
    return `${type} ${declarator}${attributes(10)};`;
  }

  function ordinary(): string {
    const pools = [INTEGERS.map(([type]) => type), OTHERS, earlier.length > 0 ? earlier : OTHERS];
    const type = pick(pools[below(5) % 3]);
    const arrays = () => sometimes(4, () => `[${below(4)}]${sometimes(3, () => "[2]")}`);
    const declarator = () =>
      `m${names++}${/^strict|^a\d/.test(type) ? "" : arrays()}${attributes(10)}`;
    const prefix = sometimes(15, () => "_Alignas(64) ") + attributes(15);
    return `${prefix} ${type} ${declarator()}${sometimes(5, () => `, ${declarator()}`)};`;
  }

  function record(keyword: string, tag: string, depth: number, last = ""): string {
    const members = Array.from({ length: below(7) }, () => {
      if (depth > 1 || below(8) > 0) return below(2) ? bitField() : ordinary();
      const inner = record(pick(["struct", "union"]), "", depth + 1);
      return `${attributes(10)} ${inner}${sometimes(2, () => ` m${names++}`)};`;
    });
    const pragma = sometimes(30, () => `_Pragma("pack(${2 ** below(5)})")`);
    const body = [...members, pragma, last].join("\n  ");
    return `${keyword}${attributes(10)} ${tag} {\n  ${body}\n}${attributes(6)}`;
  }

  const declarations = Array.from({ length: count }, (_, i) => {
    const keyword = below(5) === 0 ? "union" : "struct";
    const flexible = keyword === "struct" ? sometimes(10, () => "char c; long tail[];") : "";
    const pack = sometimes(5, () => `, ${2 ** below(5)}`);
    const text = `#pragma pack(push${pack})\n${
      record(keyword, `s${i}`, 0, flexible)
    };\n#pragma pack(pop)`;
    // Keeping few, and of the first, keeps sizes from growing without bound.
    if (flexible || earlier.length > 20) return text;
    earlier.push(`${keyword} s${i}`, `_Atomic ${keyword} s${i}`, `a${i}`);
    return `${text}\ntypedef ${keyword} s${i} a${i} __attribute__((aligned(${power()})));`;
  });
  return PRELUDE + declarations.join("\n") + "\n";
}
