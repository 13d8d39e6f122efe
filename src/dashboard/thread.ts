// The thread that serves the dashboard for `run --ui`. Its one message is the address.
import { parentPort, workerData } from "node:worker_threads";
import { serveDashboard } from "./server.ts";

export interface ThreadData {
  readonly folder: string;
  readonly port: number;
}

const { folder, port } = workerData as ThreadData;
const dashboard = await serveDashboard(folder, port);
parentPort?.once("message", () => void dashboard.close().then(() => process.exit()));
parentPort?.postMessage(dashboard.address);
