// Edits plugins.ini, and keeps its comments, layout and encoding.
import iconv from "iconv-lite";
import { readSections } from "../folder/ini.ts";
import { decodeText, wideEncodingOf } from "../base/text.ts";
import { Refusal } from "../base/errors.ts";

/** plugins.ini with one more line at the end of [PLUGINS], and every other byte as it was. */
export function withListing(bytes: Buffer, name: string, reference: string): Buffer {
  const sections = readSections(decodeText(bytes)).filter(
    (each) => each.name?.toUpperCase() === "PLUGINS",
  );
  const twin = sections
    .flatMap(({ settings }) => settings)
    .find(({ key }) => key.toLowerCase() === name.toLowerCase());
  if (twin) throw new Refusal(`plugins.ini:${twin.line} already has a plugin called ${twin.key}`);

  // Latin-1 carries any bytes there and back, and what we add is ASCII.
  const encoding = wideEncodingOf(bytes) ?? "latin1";
  const text = iconv.decode(bytes, encoding, { stripBOM: false });
  const lineEnd = /\r\n|\r|\n/.exec(text)?.[0] ?? "\n";
  const lines = text.match(/[^\r\n]*(?:\r\n|\r|\n)|[^\r\n]+/g) ?? [];
  const last = sections.at(-1);
  const after = last ? (last.settings.at(-1) ?? last).line : lines.length;
  const before = lines.slice(0, after).join("");
  const added = [
    ...(last ? [] : [...(before ? [""] : []), "[PLUGINS]"]),
    `${name} = ${reference}`,
    "",
  ];
  const joint = before === "" || /[\r\n]$/.test(before) ? "" : lineEnd;
  return iconv.encode(
    before + joint + added.join(lineEnd) + lines.slice(after).join(""),
    encoding,
    { addBOM: false },
  );
}
