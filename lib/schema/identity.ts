// When two specs are the same. Volumes store fingerprints, so what goes into one must not change.

import { createHash } from "node:crypto";
import type { Field, Spec, Traits } from "./spec.ts";

const DIGEST_LENGTH = 32;
const digests = new WeakMap<object, string>();

/** A short, stable digest of all that `sameSpec` compares. */
export function fingerprint(spec: Spec): string {
  return digests.get(spec) ?? remember(spec, [
    spec.kind,
    spec.name,
    spec.anonymous ?? false,
    spec.size,
    spec.align,
    spec.length ?? null,
    traitFacts(spec.traits),
    spec.of ? fingerprint(spec.of) : null,
    spec.key ? fingerprint(spec.key) : null,
    spec.members ? membersDigest(spec.members) : null,
    spec.fields.map(fieldFacts),
  ]);
}

/** Whether two specs have the same names, types, places and traits throughout, aliases aside. */
export function sameSpec(a: Spec, b: Spec): boolean {
  return a === b || fingerprint(a) === fingerprint(b);
}

/** What tells an enum from another, whatever traits each has. */
export function enumIdentity({ name, of, members }: Spec): string {
  return `${membersDigest(members!)} ${of!.kind} ${name}`;
}

function membersDigest(members: NonNullable<Spec["members"]>): string {
  return digests.get(members) ??
    remember(members, members.map(([name, value]) => [name, String(value)]));
}

function fieldFacts({ name, spec, offset, bitOffset, bitWidth, traits }: Field): unknown {
  return [name, fingerprint(spec), bitOffset ?? offset * 8, bitWidth ?? null, traitFacts(traits)];
}

function traitFacts(traits: Traits): unknown {
  return Object.entries(traits).map(([name, value]) => [
    name,
    typeof value,
    Object.is(value, -0) ? "-0" : String(value),
  ]);
}

function remember(subject: object, facts: unknown): string {
  const hash = createHash("sha256").update(JSON.stringify(facts));
  const digest = hash.digest("hex").slice(0, DIGEST_LENGTH);
  digests.set(subject, digest);
  return digest;
}
