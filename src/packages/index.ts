// Shared plugins: the one door for the command line and the dashboard.
import { createAdapters } from "../../hosts/index.ts";
import { messageOf, Refusal } from "../base/errors.ts";
import { HostFolder } from "../folder/host-folder.ts";
import { add, install, remove, update } from "./changes.ts";
import { readLedger } from "./ledger.ts";
import { ProgramFailure } from "./programs.ts";
import { search } from "./search.ts";
import { HalfDone } from "./swap.ts";
import { printable } from "./text.ts";
import type { Dialogue, Packages } from "./types.ts";
import { Workspace } from "./workspace.ts";

/** Any error may quote a package. */
function reasonOf(error: unknown, { signal }: Dialogue): string {
  if (signal?.aborted) return "it was interrupted";
  const message = messageOf(error);
  const lines = error instanceof ProgramFailure ? message.split("\n") : [message];
  return lines.map(printable).join("\n");
}

export function packagesOf(root: string): Packages {
  const folder = new HostFolder(root, createAdapters());
  const change = async (
    dialogue: Dialogue,
    work: (workspace: Workspace) => Promise<string[]>,
  ): Promise<string> => {
    try {
      return await Workspace.with(folder, dialogue, async (workspace) =>
        [...(await work(workspace)), ...workspace.notes].map(printable).join("\n"),
      );
    } catch (error) {
      if (error instanceof HalfDone) throw error;
      throw new Refusal(reasonOf(error, dialogue), { cause: error });
    }
  };
  return {
    search: (words) => search(folder, words),
    installed: () =>
      readLedger(folder.plugins).map(({ plugin, package: name, version }) => ({
        plugin,
        package: name,
        version,
      })),
    add: (spec, dialogue) => change(dialogue, (workspace) => add(workspace, spec)),
    update: (name, dialogue) => change(dialogue, (workspace) => update(workspace, name)),
    remove: (name, dialogue) => change(dialogue, (workspace) => remove(workspace, name)),
    install: (dialogue) => change(dialogue, install),
  };
}
