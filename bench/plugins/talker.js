// Does what talker.c does.
import api from "api";

const name = api.config("name");
let heard = 0;

api.on(`${name}.hear`, () => {
  heard++;
});

api.on(`${name}.speak`, (_name, order) => {
  const [event, count, bytes] = order.split(" ");
  const text = "x".repeat(Number(bytes));
  for (let left = Number(count); left > 0; left--) api.send(event, text);
});

api.on(`${name}.report`, () => api.store("heard", heard));
