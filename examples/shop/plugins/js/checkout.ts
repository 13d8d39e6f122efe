// Turns down what is no order, and gives each good one its number.
import api from "api";

const isItem = (item?: { sku: unknown; count: number }): boolean =>
  typeof item?.sku === "string" && Number.isInteger(item.count) && item.count > 0;

api.hook(
  "order",
  async (order) => {
    const refuse = (refused: string): typeof order => {
      api.stop();
      return { ...order, refused };
    };
    const { user, items } = order;
    if (!Array.isArray(items) || items.length === 0 || !items.every(isItem)) {
      return refuse("an order needs items, each with a sku and a count");
    }
    if (!(await api.callAsync("db.user", user))) return refuse("there is no such customer");
    return order;
  },
  api.FIRST,
);

api.hook("order", (order) => ({ ...order, id: crypto.randomUUID() }), 100);

api.hook("menu", () => ({ label: "Your orders", path: "/orders" }));

api.on("order.placed", (_, { id, cents }) => api.info(`order ${id} for ${cents} cents`));
