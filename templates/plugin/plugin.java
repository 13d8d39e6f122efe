import plugbus.Api;

class PLUGIN_CLASS {

    public static void start(Api api) {
        api.on("greet", (name, payload) -> {
            api.info("hello,", payload);
        });

        api.info("PLUGIN_NAME has started; try: send greet world");
    }
}
