// The files of a volume with a history, to be damaged.

import { join } from "node:path";
import { type Image, readImage, writeImage } from "../support/folder.ts";
import { hastyDisk } from "../support/sim-disk/intercept.ts";
import type { Random } from "../support/random.ts";
import { readFrames, readHeader } from "../storage/reference-reader.ts";
import type { Session, Workload } from "./workload.ts";

export const VOLUME = "test.soil", LOG = "test.soil-wal";

export interface Specimen {
  /** The volume, and its log if the writer was stopped before it closed. */
  image: Image;
  /** The same files, some commits earlier. */
  older: Image;
  /** The state of the volume's file, and then after each commit in the log. */
  states: string[];
  /** Where each of those commits lies in the log. */
  extents: [from: number, to: number][];
}

export function growSpecimen(workload: Workload, random: Random, folder: string): Specimen {
  writeImage(folder, new Map());
  const open = () => workload.open(join(folder, VOLUME), { disk: hastyDisk() });
  const commit = (session: Session) => {
    const before = session.expected();
    do session.change(random); while (session.expected() === before || random.chance(0.8));
    session.commit();
    return session.expected();
  };
  const first = open();
  first.adopt();
  for (let i = 0; i < 4; i++) commit(first);
  first.close();
  const older = readImage(folder), second = open();
  second.adopt();
  const states = [second.read(), ...Array.from({ length: 4 }, () => commit(second))];
  const crashed = readImage(folder), extents = extentsOf(crashed);
  second.close();
  return random.chance(0.5) && extents.length === 4
    ? { image: crashed, older, states, extents }
    : { image: readImage(folder), older, states: states.slice(-1), extents: [] };
}

export function framesOf(image: Image) {
  return readFrames(image.get(LOG), readHeader(image.get(VOLUME)).salt);
}

function extentsOf(image: Image) {
  const frames = framesOf(image), lasts = frames.filter((frame) => frame.end !== 0);
  return lasts.map((last, i) => [
    frames[i === 0 ? 0 : frames.indexOf(lasts[i - 1]) + 1].at,
    last.at + last.bytes.length + 4,
  ]);
}
