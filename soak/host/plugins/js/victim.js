import api from "api";

let fate;

api.on("doom.js", (_name, payload) => (fate = payload));

api.on("beat.*", () => {
  const hoard = [];
  while (fate) if (fate === "hoard") hoard.push(new Array(1e6).fill(0));
});
