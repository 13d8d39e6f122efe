// What a plugin gets from `import ... from "api"`.
import * as operations from "./operations.ts";

export * from "./operations.ts";
export default { ...operations };
