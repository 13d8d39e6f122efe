// A registry and a file server on loopback, and npm and pip set up to know nothing else.
import { execFileSync } from "node:child_process";
import { createHash } from "node:crypto";
import { once } from "node:events";
import fs from "node:fs";
import { createServer } from "node:http";
import path from "node:path";
import { afterAll, expect } from "vitest";
import { makeFolder, write } from "../support/folder.ts";

export const read = (folder, file) => fs.readFileSync(path.join(folder, file), "utf8");

/** The files of a package. */
export function packageOf(name, plugbus, files = {}, more = {}) {
  const json = { name, version: "1.0.0", keywords: ["plugbus-plugin"], plugbus, ...more };
  return { "package.json": JSON.stringify(json), ...files };
}

/** A Lua plugin that logs its name and version. */
export function luaPackage(name, plugbus = {}, more = {}) {
  const code = `require("api").info("${name} ${more.version ?? "1.0.0"} runs")`;
  const field = { name, main: "init.lua", ...plugbus };
  return packageOf(name.toLowerCase(), field, { "init.lua": code }, more);
}

/** Every name and byte under a folder. */
export function snapshot(folder) {
  const entries = fs.readdirSync(folder, { recursive: true, withFileTypes: true }).map((entry) => {
    const file = path.join(entry.parentPath, entry.name);
    return [path.relative(folder, file), entry.isFile() ? fs.readFileSync(file, "latin1") : null];
  });
  return Object.fromEntries(entries);
}

export async function expectRefusal(folder, attempt, reason) {
  const before = snapshot(folder);
  await expect(attempt()).rejects.toThrow(reason);
  expect(snapshot(folder)).toEqual(before);
}

/** It notes what it is asked and told. */
export function answering(answer = true) {
  const [offers, lines] = [[], []];
  return {
    offers,
    lines,
    confirm: async (more) => (offers.push(...more), answer),
    progress: (line) => lines.push(line),
  };
}

/** For the top of a test file. */
export async function startRegistry() {
  const home = makeFolder({}, afterAll);
  /** By path: a body, or a function that answers. */
  const routes = new Map();
  const packages = new Map();
  const server = createServer((request, response) => {
    const { pathname } = new URL(request.url, url);
    const route = routes.get(decodeURIComponent(pathname));
    if (pathname.includes("@private") && request.headers.authorization !== "Bearer sesame") {
      response.writeHead(401).end("{}");
    } else if (typeof route === "function") route(response);
    else response.writeHead(route ? 200 : 404, { "cache-control": "no-store" }).end(route ?? "{}");
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  afterAll(() => void server.close().closeAllConnections());
  const url = `http://127.0.0.1:${server.address().port}`;

  for (const name of Object.keys(process.env)) {
    if (/^(npm_config_|pip_|virtual_env$|\w+_proxy$)/i.test(name)) delete process.env[name];
  }
  write(home, { npmrc: `registry=${url}/\nfetch-retries=0\n` });
  Object.assign(process.env, {
    npm_config_userconfig: path.join(home, "npmrc"),
    npm_config_globalconfig: path.join(home, "no-npmrc"),
    npm_config_cache: path.join(home, "cache"),
    PIP_CONFIG_FILE: process.platform === "win32" ? "nul" : "/dev/null",
    PIP_NO_INDEX: "1",
    PIP_NO_CACHE_DIR: "1",
    PIP_FIND_LINKS: home,
  });

  /** Returns the tarball's path. */
  function pack(files) {
    const work = fs.mkdtempSync(path.join(home, "pack-"));
    write(path.join(work, "package"), files);
    execFileSync("tar", ["czf", "package.tgz", "package"], { cwd: work });
    return path.join(work, "package.tgz");
  }

  /** Returns the path at which its tarball is served. */
  function publish(files) {
    const json = JSON.parse(files["package.json"]);
    const { name, version } = json;
    const bytes = fs.readFileSync(pack(files));
    const place = `/${name}/-/${version}.tgz`;
    const integrity = `sha512-${createHash("sha512").update(bytes).digest("base64")}`;
    const release = { ...json, dist: { tarball: url + place, integrity } };
    const versions = { ...packages.get(name)?.versions, [version]: release };
    packages.set(name, { name, versions, "dist-tags": { latest: version } });
    routes.set(place, bytes).set(`/${name}`, JSON.stringify(packages.get(name)));
    const objects = [...packages.values()].map((each) => ({
      package: { maintainers: [], ...each.versions[each["dist-tags"].latest] },
    }));
    routes.set("/-/v1/search", JSON.stringify({ objects }));
    return place;
  }

  return { home, url, routes, pack, publish };
}

export function breakOff(response) {
  response.writeHead(200, { "content-length": 1000 }).write("a start", () => response.destroy());
}
