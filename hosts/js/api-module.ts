// The source of the module "api". V8 wants its exports spelt out, so it is written from the table.
import { BINDINGS } from "../shared/perform.ts";

const PRIORITIES = { FIRST: 0, DEFAULT: 1, LATER: 2 };
const NAMES = [...Object.keys(PRIORITIES), ...BINDINGS.map(({ name }) => name)];

export const API_MODULE = `
import { createApi } from "./create-api.js";
const api = { ...${JSON.stringify(PRIORITIES)}, ...createApi(${JSON.stringify(BINDINGS)}) };
export const { ${NAMES.join(", ")} } = api;
export default globalThis.api = api;
`;
