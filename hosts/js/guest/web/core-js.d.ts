// The types of what we take from core-js, which has none.
declare module "core-js-pure/modules/web.structured-clone.js";

declare module "core-js-pure/internals/path.js" {
  const made: { structuredClone: unknown };
  export default made;
}
