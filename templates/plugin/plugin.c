#include <stdio.h>

#include "plugin_api.h"

manifest("PLUGIN_NAME", "0.1.0")

event_handler(greet) {
    char line[256];
    snprintf(line, sizeof line, "hello, %s", payload);
    plugin_info(line);
}

api bool plugin_init(PluginHost* host) {
    sethost(host);
    plugin_on("greet", greet);
    plugin_info("PLUGIN_NAME has started; try: send greet world");
    return true;
}

api void plugin_shutdown(void) {}
