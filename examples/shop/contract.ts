// What the shop and its plugins have agreed on. Both are checked against it.

export interface User {
  name: string;
  vip: boolean;
}

export interface Product {
  cents: number;
  grams: number;
  inStock: number;
}

export interface Order {
  user: string;
  items: { sku: string; count: number }[];
  cents: number;
  grams: number;
  /** For the customer to read. */
  notes: string[];
  id?: string;
  /** A check sets this to turn the order down. */
  refused?: string;
}

export interface MenuItem {
  label: string;
  path: string;
}

export interface Shop {
  events: {
    "order.placed": Order;
  };
  functions: {
    "db.user"(id: string): Promise<User | null>;
    "db.product"(sku: string): Promise<Product | null>;
  };
  hooks: {
    order(order: Order): Order;
    postage(cents: number, grams: number): number;
    menu(user: string): MenuItem;
  };
}
