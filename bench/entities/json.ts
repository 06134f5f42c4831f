// Plain objects, saved whole as JSON. Its reads are the limit that any store can come near.

import { readFileSync, renameSync, statSync, writeFileSync } from "node:fs";
import type { Run } from "../harness.ts";
import { exercise, STEP, xOf, yOf } from "./work.ts";

export default (run: Run) => {
  const path = run.path("entities.json"), keyed = new Map<string, { x: number }>();
  let entities: { x: number; y: number; name: string; target: number }[] = [];
  const save = (): void => {
    writeFileSync(`${path}.new`, JSON.stringify(entities), { flush: true });
    renameSync(`${path}.new`, path);
  };
  return exercise(run, {
    create: ({ size, names }) => {
      for (let i = 0; i < size; i++) {
        entities.push({ x: xOf(i), y: yOf(i), name: names[i], target: 0 });
      }
      save();
    },
    setRefs: ({ size, targets }) => {
      for (let i = 0; i < size; i++) entities[i].target = targets[i];
      save();
    },
    readById: ({ order }) => order.reduce((sum, id) => sum + entities[id - 1].x, 0),
    scan: () => entities.reduce((sum, entity) => sum + entity.x, 0),
    follow: ({ size }) => {
      let sum = 0;
      for (let i = 0, id = 1; i < size; i++, id = entities[id - 1].target) {
        sum += entities[id - 1].x;
      }
      return sum;
    },
    update: () => {
      for (const entity of entities) entity.x += STEP;
      save();
    },
    commitOne: (id, y) => {
      entities[id - 1].y = y;
      save();
    },
    fileSize: () => statSync(path).size,
    addKeys: () => entities.forEach((entity) => keyed.set(entity.name, entity)),
    find: (keys) => keys.reduce((sum, key) => sum + keyed.get(key)!.x, 0),
    close: () => {},
    open: (id) => (entities = JSON.parse(readFileSync(path, "utf8")))[id - 1].x,
  }, 2);
};
