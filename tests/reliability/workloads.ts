import { blocks } from "./block-workload.ts";
import { pages } from "./page-workload.ts";

export const WORKLOADS = [pages, blocks];
