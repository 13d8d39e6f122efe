// structuredClone, from core-js. Its usual entry would also replace Map and Set in the copies.
import "core-js-pure/modules/web.structured-clone.js";
import made from "core-js-pure/internals/path.js";

export const { structuredClone } = made;
