// Writes the licences of the packages that a bundle holds into a file beside it.
import { readdirSync, readFileSync, writeFileSync } from "node:fs";

/** @param {string} folder */
function licenceOf(folder) {
  const file = readdirSync(folder).find((name) => /^licen[cs]e/i.test(name));
  if (!file) throw new Error(`${folder} has no licence file`);
  const { name, version } = JSON.parse(readFileSync(`${folder}/package.json`, "utf8"));
  return `== ${name} ${version}\n\n${readFileSync(`${folder}/${file}`, "utf8")}`;
}

/**
 * @param {string} folder
 * @param {string[]} packages Their folders.
 */
export function writeLicences(folder, packages) {
  writeFileSync(`${folder}/LICENSES.txt`, packages.map(licenceOf).join("\n"));
}
