#include <stdlib.h>

#include "plugin_api.h"

manifest("Voice", "1")

event_handler(speak) {
    long number = atol(payload);
    plugin_send(number % 1001 == 0 ? "beat.rare" : number % 7 == 0 ? "beat.some" : "beat", payload);
}

api bool plugin_init(PluginHost* host) {
    sethost(host);
    plugin_on(plugin_config("cue", ""), speak);
    return true;
}

api void plugin_shutdown(void) {}
