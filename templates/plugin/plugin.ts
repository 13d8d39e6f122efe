import api from "api";

api.on("greet", (_name: string, payload: string) => {
  api.info(`hello, ${payload}`);
});

api.info("PLUGIN_NAME has started; try: send greet world");
