// Starts the dashboard's server for tests, in each of its three ways.
import { expect, onTestFinished } from "vitest";
import { serveDashboard } from "../../src/dashboard/server.ts";
import { launch, plugbus } from "../support/command.ts";

export const ADDRESS = /http:\/\/127\.0\.0\.1:\d+\/\?token=\w+/;

/** In the test's own process. */
export async function serve(folder, port = 0) {
  const dashboard = await serveDashboard(folder, port);
  onTestFinished(() => dashboard.close());
  return dashboard;
}

/** `plugbus ui`, once it has printed its address. */
export async function ui(args, options = {}) {
  const running = plugbus(["ui", ...args], options);
  const said = { stdout: "", stderr: "" };
  for (const name in said) running.child[name].on("data", (text) => (said[name] += text));
  await expect.poll(() => said.stdout).toMatch(ADDRESS);
  return { ...running, said, address: ADDRESS.exec(said.stdout)[0] };
}

/** `plugbus run --ui`, once it has logged its address. */
export async function runWithUi(files, { args = [], ...options } = {}) {
  const host = launch(files, { args: ["--ui", ...args], ...options });
  let log = "";
  const read = (text) => (log += text);
  host.child.stdout.on("data", read);
  await expect.poll(() => log).toMatch(ADDRESS);
  host.child.stdout.off("data", read);
  return { ...host, address: ADDRESS.exec(log)[0] };
}

export function routeOf(address, route) {
  return address.replace("/?", `/${route}?`);
}

/** The lines of an answer that ends. */
export async function post(address, route, body) {
  const options = { method: "POST", body: typeof body === "string" ? body : JSON.stringify(body) };
  const text = await (await fetch(routeOf(address, route), options)).text();
  return text
    .trim()
    .split("\n")
    .map((line) => JSON.parse(line));
}
