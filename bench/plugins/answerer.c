// Adds one to a number, as a function and as each step of a hook.
#include <stdio.h>
#include <stdlib.h>

#include "plugin_api.h"

manifest("Answerer", "1.0")

event_handler(next_number) {
    char json[24];
    snprintf(json, sizeof json, "%ld", atol(payload + 1) + 1);
    plugin_result(json);
}

api bool plugin_init(PluginHost* host) {
    sethost(host);
    plugin_provide("next", next_number);
    plugin_hook("one", next_number);
    for (int step = 0; step < 10; step++) plugin_hook("ten", next_number);
    return true;
}

api void plugin_shutdown(void) {}
