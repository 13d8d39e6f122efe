import type { Shop } from "../../contract.ts";

declare module "api" {
  // eslint-disable-next-line @typescript-eslint/no-empty-object-type
  interface Contract extends Shop {}
}
