// From the shared plugins that are and those that are to be: the new plugins.ini, and what to ask.
import { Refusal } from "../base/errors.ts";
import { decodeText, EncodingError } from "../base/text.ts";
import type { HostFolder } from "../folder/host-folder.ts";
import type { HostOptions } from "../folder/options.ts";
import type { Config } from "../folder/plugins-ini.ts";
import { describeAsks, describeChange, isTrustedCode, whatIsMore } from "./asks.ts";
import { bytesOf } from "./files.ts";
import { IniFile, readConfig } from "./ini-edit.ts";
import { isSamePackage, type SharedPlugin } from "./ledger.ts";
import { deleteListing, hasConfigSection, standingOf, writeListing } from "./listing.ts";
import { assertNameIsFree } from "./names.ts";
import { about, printable } from "./text.ts";
import type { Offer } from "./types.ts";

export interface Plan {
  readonly host: HostOptions;
  /** plugins.ini as it was read, and as it is to be. */
  readonly read: Buffer | undefined;
  readonly ini: Buffer;
  readonly ledger: readonly SharedPlugin[];
  readonly removed: readonly SharedPlugin[];
  /** For those that are new or have changed. */
  readonly offers: readonly Offer[];
  readonly asksForMore: boolean;
}

function assertAllowed(plugin: SharedPlugin, host: HostOptions, trusted: boolean): void {
  const { language, plugin: name } = plugin;
  if (host.languages && !host.languages.includes(language)) {
    const allowed = host.languages.join(", ");
    throw new Refusal(`it is a ${language} plugin, and [HOST] has languages = ${allowed}`);
  }
  if (trusted || !(isTrustedCode(plugin) || plugin.options.trusted === "true")) return;
  throw new Refusal(
    `it ${isTrustedCode(plugin) ? "is trusted code" : "asks to be trusted"}, and plugins.ini has ` +
      `trusted = false; if you trust it, write trusted = true under [${name}] there, and try again`,
  );
}

function assertNotRequired(plugin: SharedPlugin, config: Config, removed: SharedPlugin[]): void {
  const is = (name: string, { plugin: own }: SharedPlugin): boolean =>
    name.toLowerCase() === own.toLowerCase();
  const user = config.sections.find(
    (section) =>
      !removed.some((each) => is(section.plugin, each)) &&
      section.readOptions().requires?.some((name) => is(name, plugin)),
  );
  if (user) throw new Refusal(`${user.at}: ${user.plugin} requires ${plugin.plugin}`);
}

/** What is added is UTF-8, which does not mix with a code page. */
function assertReadable(ini: Buffer, read: Buffer, { encoding }: HostOptions): void {
  const beyondAscii = (bytes: Buffer): string =>
    bytes.toString("latin1").replace(/\p{ASCII}/gu, "");
  if (beyondAscii(ini) === beyondAscii(read)) return;
  const isCodePage = (bytes: Buffer): boolean =>
    !bytes.includes(0) && decodeText(bytes, { encoding }) !== new TextDecoder().decode(bytes);
  try {
    if (!isCodePage(ini) || beyondAscii(ini).length < beyondAscii(read).length) return;
  } catch (error) {
    if (!(error instanceof EncodingError)) throw error;
  }
  throw new Refusal("the package has text beyond ASCII for plugins.ini; save that file as UTF-8");
}

function essence(plugin: SharedPlugin | undefined): string {
  const { version, reference, language, options, config, requirements, download } = plugin ?? {};
  return JSON.stringify([version, reference, language, options, config, requirements, download]);
}

/** `offered` is a package to show even if it seems to be the same. Throws a Refusal. */
export function makePlan(
  folder: HostFolder,
  before: readonly SharedPlugin[],
  after: readonly SharedPlugin[],
  offered?: SharedPlugin,
): Plan {
  const read = bytesOf(folder.configFile);
  const config = readConfig(folder);
  const { host } = config;
  const ini = new IniFile(read ?? Buffer.alloc(0));
  const removed = before.filter((old) => !after.some((each) => isSamePackage(old, each)));
  for (const plugin of removed) {
    assertNotRequired(plugin, config, removed);
    deleteListing(ini, plugin);
  }

  const offers: Offer[] = [];
  let isMore = false;
  const enter = (plugin: SharedPlugin): SharedPlugin => {
    const known = before.find((each) => isSamePackage(each, plugin));
    if (known && known.plugin !== plugin.plugin) {
      throw new Refusal(
        `it is now called ${plugin.plugin}; remove ${known.plugin}, and add it again`,
      );
    }
    // Adding a plugin again brings back a line that has been taken out.
    const old = plugin === offered && !ini.find("PLUGINS", plugin.plugin) ? undefined : known;
    if (plugin !== offered && essence(old) === essence(plugin)) {
      return { ...plugin, overridden: old?.overridden };
    }
    if (old?.reference !== plugin.reference) {
      assertNameIsFree(plugin, folder, config, { before, after });
    }
    const hasOwnConfig = !old && hasConfigSection(ini, plugin);
    const entry = writeListing(ini, plugin, old);
    const standing = { ...standingOf(ini, plugin, host), hasOwnConfig };
    assertAllowed(plugin, host, standing.trusted);
    // At another path it is a copy that some other package has brought.
    const isReplaced = removed.length === 0 && old?.reference !== plugin.reference;
    isMore ||= !old || plugin === offered || isReplaced || whatIsMore(old, plugin).length > 0;
    offers.push({
      plugin: plugin.plugin,
      package: plugin.package,
      version: plugin.version,
      language: plugin.language,
      isTrustedCode: isTrustedCode(plugin),
      asks: [
        ...describeAsks(plugin, standing, host),
        ...(old ? describeChange(old, plugin) : []),
      ].map(printable),
    });
    return entry;
  };
  const ledger = after.map((plugin) => about(plugin.package, () => enter(plugin)));
  assertReadable(ini.bytes, read ?? Buffer.alloc(0), host);
  return { host, read, ini: ini.bytes, ledger, removed, offers, asksForMore: isMore };
}
