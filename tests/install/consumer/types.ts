// Only type-checked. An expected error that does not come is an error too.

import { open, toObject } from "soil";
import { Player } from "./specs.ts";

type Same<A, B> = (<T>() => T extends A ? 1 : 2) extends <T>() => T extends B ? 1 : 2 ? true
  : false;

export const volume = open("game.soil");
export const ada = volume.create(Player, { name: "Ada" });
export const plain = toObject(ada);
const score = ada.friend?.scores.get("chess");

export const inferred: [
  Same<typeof ada.name, string>,
  Same<typeof plain.visits, number>,
  Same<typeof score, number | undefined>,
] = [true, true, true];

// @ts-expect-error: visits is a number.
ada.visits = "many";
// @ts-expect-error: Player has no such field.
volume.create(Player, { age: 36 });
