// `plugbus ui`: serves the dashboard of a host folder until a signal ends it.
import { messageOf } from "../base/errors.ts";
import { stat } from "../base/files.ts";
import { ask, NoHost } from "../control/client.ts";
import { END_SIGNALS } from "./signals.ts";
import { defaultFolder } from "./tools/files.ts";

const EXIT_FAILED = 1;

async function tellIfNoHost(folder: string): Promise<void> {
  const answer = ask(folder, ["help"]);
  try {
    await answer.next();
    await answer.return(undefined);
  } catch (error) {
    const outlook = error instanceof NoHost ? "; the dashboard connects when one starts" : "";
    console.error(`plugbus: ${messageOf(error)}${outlook}`);
  }
}

/** Returns the exit status. */
export async function ui(given: string | undefined, port: number): Promise<number> {
  const folder = given ?? defaultFolder();
  const ended = new Promise((resolve) => {
    for (const signal of END_SIGNALS) process.once(signal, resolve);
  });
  try {
    if (!stat(folder)?.isDirectory()) throw new Error(`${folder} is no folder`);
    const { serveDashboard } = await import("../dashboard/server.ts");
    const dashboard = await serveDashboard(folder, port);
    console.log(`the dashboard is at ${dashboard.address}`);
    void tellIfNoHost(folder);
    await ended;
    await dashboard.close();
    return 0;
  } catch (error) {
    console.error(`plugbus: ${messageOf(error)}`);
    return EXIT_FAILED;
  }
}
