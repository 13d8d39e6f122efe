// Where the control socket of a host folder is, and whether a host listens there.
import { createHash } from "node:crypto";
import { lstatSync, realpathSync } from "node:fs";
import { connect, type Socket } from "node:net";
import path from "node:path";

/** macOS takes 103 bytes, and Linux 107. Node would cut a longer path off. */
const LONGEST_PATH = 103;

export const IS_PIPE = process.platform === "win32";

/**
 * The best first. In the folder, it is found even if the host has a /tmp of its own, as systemd can
 * give it. The other is for a folder that cannot hold it.
 */
export function addressesOf(folder: string): string[] {
  const real = realpathSync.native(folder);
  const digest = createHash("sha256").update(real).digest("hex").slice(0, 24);
  if (IS_PIPE) return [`\\\\.\\pipe\\plugbus-${digest}`];
  const inside = path.join(real, ".plugbus.sock");
  const outside = `/tmp/plugbus-${process.getuid?.() ?? 0}-${digest}.sock`;
  return Buffer.byteLength(inside) > LONGEST_PATH ? [outside] : [inside, outside];
}

/** Another user may have put one there, to hear our commands. Root may use that of any user. */
function isForeign(address: string): boolean {
  const user = process.getuid?.();
  const owner = IS_PIPE ? undefined : lstatSync(address, { throwIfNoEntry: false })?.uid;
  return (
    owner !== undefined && owner !== user && (user !== 0 || address.startsWith("/tmp/plugbus-0-"))
  );
}

/** Undefined if nobody listens. Throws if it is not ours to open. */
export async function reach(address: string): Promise<Socket | undefined> {
  if (isForeign(address)) {
    throw new Error(`${address} belongs to another user; only the host's own may use it`);
  }
  return new Promise((resolve, reject) => {
    const socket = connect(address, () => {
      resolve(socket);
    });
    socket.on("error", (error: NodeJS.ErrnoException) => {
      if (/^(ENOENT|ECONNREFUSED|ENOTSOCK)$/.test(error.code ?? "")) resolve(undefined);
      else reject(error);
    });
  });
}
