// Builds the dashboard's page, with Preact inside it and that one's licence beside it.
import { build } from "esbuild";
import { writeLicences } from "./licences.js";

const SOURCE = "src/dashboard/page";

export async function bundlePage() {
  await build({
    entryPoints: ["index.html", "icon.svg", "page.tsx", "page.css"].map(
      (file) => `${SOURCE}/${file}`,
    ),
    outdir: `dist/${SOURCE}`,
    loader: { ".html": "copy", ".svg": "copy" },
    bundle: true,
    format: "esm",
    // The first that have light-dark().
    target: ["chrome123", "firefox121", "safari17.5"],
    minify: true,
  });
  writeLicences(`dist/${SOURCE}`, ["node_modules/preact"]);
}
