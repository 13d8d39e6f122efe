// Lets the page search for shared plugins, and add, update and remove them. It needs no host.
import { randomUUID } from "node:crypto";
import { Refusal } from "../base/errors.ts";
import type { Dialogue, Packages } from "../packages/types.ts";
import { type Exchange, type Handlers, textIn } from "./exchange.ts";

function change(
  packages: Packages,
  body: Exchange<never>["body"],
  dialogue: Dialogue,
): Promise<string> {
  const name = (): string => textIn(body, "name");
  if (body.action === "add") return packages.add(name(), dialogue);
  if (body.action === "remove") return packages.remove(name(), dialogue);
  if (body.action !== "update") throw new Refusal("the action is add, update or remove");
  return packages.update(body.name === undefined ? undefined : name(), dialogue);
}

export function packageRoutes(
  folder: string,
): Handlers<"search" | "installed" | "change" | "answer"> {
  // It is several times the size of the server, and most never need it.
  const packages = async (): Promise<Packages> =>
    (await import("../packages/index.ts")).packagesOf(folder);
  const questions = new Map<string, (agrees: boolean) => void>();

  return {
    async search({ body, send }) {
      await send(await (await packages()).search(textIn(body, "words")));
    },

    async installed({ send }) {
      await send({ installed: (await packages()).installed() });
    },

    async change({ body, signal, send }) {
      const dialogue: Dialogue = {
        signal,
        progress: (progress) => void send({ progress }),
        confirm: (offers) =>
          new Promise((resolve) => {
            // An answer is to these offers, and to no others.
            const question = randomUUID();
            questions.set(question, resolve);
            signal.addEventListener("abort", () => questions.delete(question));
            void send({ question, offers });
          }),
      };
      await send({ done: await change(await packages(), body, dialogue) });
    },

    answer({ body }) {
      const resolve = questions.get(textIn(body, "question"));
      if (!resolve) throw new Refusal("that question is no longer open");
      resolve(body.agrees === true);
    },
  };
}
