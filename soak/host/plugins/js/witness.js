import api from "api";

let seen = 0;
let faults = 0;

function check(_name, number) {
  if (Number(number) !== ++seen && faults++ === 0) {
    api.error(`expected event ${seen}, and got ${number}`);
  }
  if (seen % 1e6 === 0) api.info(`${seen / 1e6} million`);
}

api.on("beat*", check, { priority: api.LATER });
api.on("pumped", () => api.info(`verdict ${seen} ${faults}`));
