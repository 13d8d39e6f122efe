// One host for all the tests of a `describe`, each of which sees only its own log.
import { beforeAll, beforeEach } from "vitest";
import { startHost } from "../../support/host.ts";

export function shareHost(files) {
  const run = {};
  beforeAll(() => {
    const endings = [];
    Object.assign(run, startHost(files, { atEnd: (ending) => endings.unshift(ending) }));
    return async () => {
      for (const ending of endings) await ending();
    };
  });
  beforeEach(() => void run.records.splice(0));
  return run;
}
