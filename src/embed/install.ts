// `install` and `uninstall` as a program calls them.
import { ArgumentError, Refusal } from "../base/errors.ts";
import type { Host as CoreHost } from "../host.ts";
import { Installer } from "../lifecycle/installer.ts";
import { readFiles } from "./install-files.ts";
import { entriesOf, readOptions } from "./install-options.ts";
import type { Host } from "./types.ts";

export function installOperations(
  core: CoreHost,
  isClosed: () => boolean,
): Pick<Host, "install" | "uninstall"> {
  const { roster } = core;
  const installer = new Installer(core);

  /** Its errors name the operation and the plugin. */
  function attempt<Result>(operation: string, name: unknown, action: () => Result): Result {
    if (typeof name !== "string") throw new TypeError(`${operation}: the name must be text`);
    try {
      if (isClosed()) throw new Refusal("the host has been closed");
      return action();
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      const message = `cannot ${operation} ${JSON.stringify(name)}: ${error.message}`;
      throw error instanceof ArgumentError ? new TypeError(message) : new Error(message);
    }
  }

  return {
    install(name, given) {
      attempt("install", name, () => {
        const { language, source, files, ...own } = Object.fromEntries(
          entriesOf("the plugin", given),
        );
        const { file, texts } = readFiles(name, { language, source, files }, roster.folder);
        const options = readOptions(own, roster.defaultsFor(file.kind), file.kind);
        installer.install(name, { reference: name, origin: "installed", file, texts, options });
      });
    },

    uninstall: (name, given = {}) =>
      attempt("uninstall", name, () => {
        const { removeKeys = false, ...rest } = Object.fromEntries(entriesOf("the options", given));
        if (typeof removeKeys !== "boolean" || Object.keys(rest).length > 0) {
          throw new ArgumentError("its only option is removeKeys, which is true or false");
        }
        return installer.uninstall(name, removeKeys);
      }),
  };
}
