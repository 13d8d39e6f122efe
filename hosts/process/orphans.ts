// Keeps a child from outliving its host.
import { constants } from "node:os";
import { ownSymbols } from "../../src/adapter.ts";

const PR_SET_PDEATHSIG = 1;

/** For Linux. It works even if the host is killed while this process spins. */
export function dieWithHost(): void {
  ownSymbols().func("int prctl(int, unsigned long)")(PR_SET_PDEATHSIG, constants.signals.SIGKILL);
}
