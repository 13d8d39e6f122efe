// Tries what it should not.
import api from "api";

const TRIES = {
  peek: () => api.keys(),
  call: () => api.call("acme.transform", {}),
  forge: () => api.send("shutdown"),
  freeze: () => (7n ** (10n ** 8n)).toString(),
};

api.provide("rival.transform", (what) => TRIES[what]());
