// Finds more primes on each run, and goes on from where the last run stopped, even if that one
// was killed.
//
//     deno run --allow-all examples/primes.ts [HOW_MANY] [VOLUME]

import { argv, exit } from "node:process";
import { open, t, type ValueOf } from "soil";

const Search = t.struct("Search", {
  primes: t.vector(t.u32()),
  candidate: t.u32({ init: 2 }),
});
const PRIMES_PER_COMMIT = 10_000;

function findNext(search: ValueOf<typeof Search>): void {
  const { primes } = search;
  const isPrime = (number: number): boolean => {
    for (let i = 0; i < primes.length && primes.at(i) ** 2 <= number; i++) {
      if (number % primes.at(i) === 0) return false;
    }
    return true;
  };
  while (!isPrime(search.candidate)) search.candidate++;
  primes.push(search.candidate++);
}

const [howMany = "1000", path = "primes.soil"] = argv.slice(2);
if (!/^[1-9]\d*$/.test(howMany)) {
  console.error("usage: primes.ts [HOW_MANY] [VOLUME]");
  exit(2);
}

using volume = open(path, { specs: [Search] });
if (!volume.toc.has("search")) volume.toc.set("search", volume.create(Search));
const search = volume.toc.get("search", Search)!;

console.log(`starting with ${search.primes.length} primes`);
for (let found = 1; found <= Number(howMany); found++) {
  findNext(search);
  if (found % PRIMES_PER_COMMIT === 0) volume.commit();
}
console.log(`prime number ${search.primes.length} is ${search.primes.at(-1)}`);
