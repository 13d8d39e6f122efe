import api from "api";

api.on("greet", (_name, payload) => {
  api.info(`hello, ${payload}`);
});

api.info("PLUGIN_NAME has started; try: send greet world");
