// Finds Chromium. In CI its tests fail without it, and are not skipped.
import fs from "node:fs";
import path from "node:path";

const NAMES = ["chromium", "chromium-browser", "google-chrome", "chrome.exe"];

export const chromiumPath = (process.env.PATH ?? "")
  .split(path.delimiter)
  .flatMap((folder) => NAMES.map((name) => path.resolve(folder, name)))
  .find((file) => fs.existsSync(file));

export const hasToSkipChromium = !chromiumPath && !process.env.CI;
