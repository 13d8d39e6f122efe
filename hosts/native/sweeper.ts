// A process that outlives a host on Windows, to delete the files that the host had mapped.
import { rm } from "node:fs/promises";

const PATIENCE = { force: true, recursive: true, maxRetries: 20, retryDelay: 50 };

await Promise.allSettled(process.argv.slice(2).map((file) => rm(file, PATIENCE)));
