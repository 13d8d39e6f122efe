/* On "NAME.speak" with "EVENT COUNT BYTES", it sends that. It counts each "NAME.hear". */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "plugin_api.h"

manifest("Talker", "1")

static long heard;

event_handler(hear) { heard++; }

event_handler(speak) {
    char event[64];
    long count, bytes;
    if (sscanf(payload, "%63s %ld %ld", event, &count, &bytes) != 3) return;
    char* text = memset(calloc(bytes + 1, 1), 'x', bytes);
    while (count-- > 0) plugin_send(event, text);
    free(text);
}

event_handler(report) {
    char text[32];
    snprintf(text, sizeof text, "%ld", heard);
    plugin_store("heard", text);
}

static void listen_to(const char* topic, event_callback_t handler) {
    char event[64];
    snprintf(event, sizeof event, "%s.%s", plugin_config("name", ""), topic);
    plugin_on(event, handler);
}

api bool plugin_init(PluginHost* host) {
    sethost(host);
    listen_to("hear", hear);
    listen_to("speak", speak);
    listen_to("report", report);
    return true;
}

api void plugin_shutdown(void) {}
