import { pages } from "./page-workload.ts";

export const WORKLOADS = [pages];
