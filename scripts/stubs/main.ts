// npm run stubs: brings the editors' stubs in line with the table of operations.
import { writeFileSync } from "node:fs";
import { packageFile } from "../../src/base/lazy.ts";
import { currentText, STUBS } from "./files.ts";

for (const [name, dialect] of Object.entries(STUBS)) {
  writeFileSync(packageFile(name), await currentText(name, dialect));
}
