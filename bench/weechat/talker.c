/* plugins/talker.c for WeeChat. `/obey` sends the signal on each line of the pipe "orders", and
 * answers on the pipe "answers" with the last count that a talker has reported. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <weechat/weechat-plugin.h>

WEECHAT_PLUGIN_NAME("talker")
WEECHAT_PLUGIN_DESCRIPTION("Benchmark")
WEECHAT_PLUGIN_AUTHOR("plugbus")
WEECHAT_PLUGIN_VERSION("1")
WEECHAT_PLUGIN_LICENSE("MIT")

#define HANDLER(name)                                                                      \
    static int name(const void* pointer, void* data, const char* signal, const char* type, \
                    void* payload)
#define IGNORE_ARGUMENTS (void)pointer, (void)data, (void)signal, (void)type, (void)payload

struct t_weechat_plugin* weechat_plugin;
static long heard, reported;

static void emit(const char* event, const char* text) {
    weechat_hook_signal_send(event, WEECHAT_HOOK_SIGNAL_STRING, (void*)text);
}

HANDLER(hear) {
    IGNORE_ARGUMENTS;
    heard++;
    return WEECHAT_RC_OK;
}

HANDLER(speak) {
    IGNORE_ARGUMENTS;
    char event[64];
    long count, bytes;
    if (sscanf(payload, "%63s %ld %ld", event, &count, &bytes) != 3) return WEECHAT_RC_ERROR;
    char* text = memset(calloc(bytes + 1, 1), 'x', bytes);
    while (count-- > 0) emit(event, text);
    free(text);
    return WEECHAT_RC_OK;
}

HANDLER(report) {
    IGNORE_ARGUMENTS;
    reported = heard;
    return WEECHAT_RC_OK;
}

HANDLER(take_report) {
    IGNORE_ARGUMENTS;
    reported = atol(payload);
    return WEECHAT_RC_OK;
}

static int obey(const void* pointer, void* data, struct t_gui_buffer* buffer, int argc, char** argv,
                char** rests) {
    (void)pointer, (void)data, (void)buffer, (void)argc, (void)argv, (void)rests;
    FILE* orders = fopen("orders", "r");
    FILE* answers = fopen("answers", "w");
    char event[64], text[128];
    while (fscanf(orders, " %63s %127[^\n]", event, text) == 2) {
        emit(event, text);
        fprintf(answers, "%ld", reported);
        fflush(answers);
    }
    return WEECHAT_RC_OK;
}

int weechat_plugin_init(struct t_weechat_plugin* plugin, int argc, char* argv[]) {
    (void)argc, (void)argv;
    weechat_plugin = plugin;
    weechat_hook_signal("C.hear", hear, NULL, NULL);
    weechat_hook_signal("C.speak", speak, NULL, NULL);
    weechat_hook_signal("C.report", report, NULL, NULL);
    weechat_hook_signal("heard", take_report, NULL, NULL);
    weechat_hook_command("obey", "", "", "", "", obey, NULL, NULL);
    return WEECHAT_RC_OK;
}

int weechat_plugin_end(struct t_weechat_plugin* plugin) {
    (void)plugin;
    return WEECHAT_RC_OK;
}
