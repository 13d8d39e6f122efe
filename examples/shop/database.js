// Stands in for a real database, and like one answers later.
import { setTimeout } from "node:timers/promises";

/** @type {Map<string, import("./contract.ts").User>} */
const users = new Map([
  ["ada", { name: "Ada", vip: true }],
  ["bob", { name: "Bob", vip: false }],
]);

/** @type {Map<string, import("./contract.ts").Product>} */
const products = new Map([
  ["tea", { cents: 450, grams: 100, inStock: 40 }],
  ["pot", { cents: 2900, grams: 1200, inStock: 2 }],
]);

/** @param {string} id */
export const findUser = (id) => setTimeout(2, users.get(id) ?? null);

/** @param {string} sku */
export const findProduct = (sku) => setTimeout(2, products.get(sku) ?? null);
