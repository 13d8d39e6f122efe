/*
 * The plugbus interface for native plugins, in C99 or C++17 and later. SPDX-License-Identifier: MIT
 *
 *     #include "plugin_api.h"
 *
 *     manifest("Echo", "1.0.0")
 *
 *     event_handler(on_ping) { plugin_send("pong", payload); }    // plugin::send in C++
 *
 *     api bool plugin_init(PluginHost* host) {
 *         sethost(host);
 *         plugin_on("ping", on_ping);
 *         return true;
 *     }
 *
 *     api void plugin_shutdown(void) {}
 *
 * Define PLUGIN_NO_SHORT_NAMES before including this file to leave out the lower-case macros at
 * its end. Their PLUGIN_ forms are always there.
 */
#ifndef PLUGBUS_PLUGIN_API_H
#define PLUGBUS_PLUGIN_API_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <time.h>

#ifdef __cplusplus
#include <cstdio>
#include <cstdlib>
#include <exception>
#include <optional>
#include <string>
#include <string_view>
#include <typeinfo>
#include <utility>
#include <vector>
#if __has_include(<cxxabi.h>)
#include <cxxabi.h>
#endif
#define PLUGIN_EXTERN_C extern "C"
#define PLUGIN_DETAIL_DEFAULT(value) = value
#define PLUGIN_DETAIL_UNUSED [[maybe_unused]]
#define PLUGIN_DETAIL_NULL nullptr
#define PLUGIN_DETAIL_NONE {}
#define PLUGIN_DETAIL_ZERO {}
#define PLUGIN_DETAIL_CAST(type, value) static_cast<type>(value)
#define PLUGIN_DETAIL_AS_HANDLER(function) reinterpret_cast<event_callback_t>(function)
#else
#define PLUGIN_EXTERN_C
#define PLUGIN_DETAIL_DEFAULT(value)
#define PLUGIN_DETAIL_NULL NULL
#define PLUGIN_DETAIL_NONE {{NULL, 0}}
#define PLUGIN_DETAIL_ZERO {0}
#define PLUGIN_DETAIL_CAST(type, value) ((type)(value))
#define PLUGIN_DETAIL_AS_HANDLER(function) ((event_callback_t)(function))
#ifdef __GNUC__
#define PLUGIN_DETAIL_UNUSED __attribute__((unused))
#else
#define PLUGIN_DETAIL_UNUSED
#endif
#endif

/* MERGED: one variable for the whole library, however many of its files include this header. */
#ifdef _WIN32
#define PLUGIN_VISIBLE __declspec(dllexport)
#define PLUGIN_DETAIL_HIDDEN
#define PLUGIN_DETAIL_MERGED __declspec(selectany)
#else
#define PLUGIN_VISIBLE __attribute__((visibility("default")))
#define PLUGIN_DETAIL_HIDDEN __attribute__((visibility("hidden")))
#define PLUGIN_DETAIL_MERGED __attribute__((weak))
#endif
#define PLUGIN_EXPORT PLUGIN_EXTERN_C PLUGIN_VISIBLE

/* ---- The binary interface, version 1 ---- */

#define ABI_V1 1

#define PRIORITY_FIRST 0
#define PRIORITY_DEFAULT 1
#define PRIORITY_LATER 2
/* For plugin_on_with and plugin_hook_with: whatever priority the plugin's other handlers have. */
#define PRIORITY_INHERITED INT32_MIN

#define DEP_TYPE_REQUIRED 0
#define DEP_TYPE_OPTIONAL 1

#define PLUGIN_MAX_DEPENDENCIES 128

#ifdef __cplusplus
extern "C" {
#endif

typedef struct Dependency {
    const char* name;
    uint8_t type;
} Dependency;

typedef struct PluginInfo PluginInfo;
struct PluginInfo {
    const char* name;
    const char* version;
    uint32_t abi_version;
    char priority PLUGIN_DETAIL_DEFAULT(PRIORITY_DEFAULT);
    /* Ends at the first null or empty name. */
    Dependency dependencies[PLUGIN_MAX_DEPENDENCIES] PLUGIN_DETAIL_DEFAULT({});
};

/* Both strings belong to the caller: copy what you keep. */
typedef void (*event_callback_t)(const char* eventName, const char* payload);
typedef void (*plugin_unload_callback_t)(void);
/* The end of an async call: either `json` or `error` is NULL. */
typedef void (*plugin_reply_t)(void* context, const char* json, const char* error);
typedef void (*plugin_drop_t)(void* context);

/* These twelve never change. */
typedef struct PluginHost {
    void (*send_event)(const char* event, const char* payload);
    void (*register_event)(const char* event, event_callback_t handler);
    void (*unregister_event)(event_callback_t handler);
    bool (*load_plugin)(const char* name);
    bool (*unload_plugin)(const char* name);
    void (*log)(const char* level, const char* message);
    bool (*set_data)(const char* key, const char* value);
    const char* (*get_data)(const char* key);
    bool (*has_data)(const char* key);
    bool (*delete_data)(const char* key);
    uint64_t (*set_timer)(uint32_t ms, event_callback_t handler, bool repeat);
    bool (*cancel_timer)(uint64_t id);
} PluginHost;

/* For `request`. An operation that gives text or bytes puts them into `bytes` and `size`. */
typedef struct PluginRequest {
    const char* name;
    const char* text;
    int64_t number;
    event_callback_t handler;
    const void* bytes;
    size_t size;
    plugin_reply_t reply;
    void* context;
    plugin_drop_t drop;
} PluginRequest;

/* The further operations. The table only grows at its end; `size` is its length in bytes. */
typedef struct PluginHostExtension {
    size_t size;
    bool (*send)(const char* event, const char* payload);
    bool (*off)(const char* event_or_null, event_callback_t handler);
    const char* const* (*keys)(const char* prefix);
    int64_t (*now)(void);
    bool (*on_unload)(plugin_unload_callback_t callback);
    bool (*depend)(const char* name, bool optional);
    bool (*subscribe)(const char* event, event_callback_t handler, int32_t priority, bool once);
    bool (*stop)(void);
    bool (*send_data)(const char* event, const char* json);
    bool (*store_data)(const char* key, const char* json);
    bool (*is_data)(const char* key_or_null);
    bool (*provide)(const char* name, event_callback_t function);
    bool (*finish)(const char* json, const char* text, const char* error);
    const char* (*call)(const char* name, const char* json_array);
    const char* (*call_error)(void);
    const char* (*config)(const char* key);
    /* For bindings with closures. The result is only to pass to this host, never to call. */
    event_callback_t (*bind)(void (*function)(void* context, const char* name, const char* payload),
                             void* context, void (*drop)(void* context));
    /* All later operations, by name. The result is an id, 1 for success, or 0. */
    int64_t (*request)(const char* operation, PluginRequest* request);
} PluginHostExtension;

/* Set by sethost(). */
PLUGIN_DETAIL_HIDDEN PLUGIN_DETAIL_MERGED PluginHost* plugin_host = PLUGIN_DETAIL_NULL;
/* Set by the host before plugin_init. It stays null on a host that has only the twelve. */
PLUGIN_VISIBLE PLUGIN_DETAIL_MERGED const PluginHostExtension* plugin_host_extension =
    PLUGIN_DETAIL_NULL;
/* Whether the latest call was a filter or a collect on a host without them. */
PLUGIN_DETAIL_HIDDEN PLUGIN_DETAIL_MERGED bool plugin_detail_no_hooks = false;

#ifdef __cplusplus
}
#endif

/* Whether the host has that member of PluginHostExtension. */
#define PLUGIN_HOST_HAS(member) \
    (plugin_host_extension && plugin_host_extension->size > offsetof(PluginHostExtension, member))

/* ---- The operations in C. One that fails is logged, and returns false, 0 or NULL. ---- */

#define PLUGIN_DETAIL_INLINE PLUGIN_DETAIL_UNUSED static inline

PLUGIN_DETAIL_INLINE uint64_t plugin_detail_request(const char* operation, PluginRequest* request) {
    if (!PLUGIN_HOST_HAS(request)) return 0;
    return PLUGIN_DETAIL_CAST(uint64_t, plugin_host_extension->request(operation, request));
}

PLUGIN_DETAIL_INLINE uint64_t plugin_detail_add(const char* operation, const char* name,
                                                const char* text, int32_t number,
                                                event_callback_t handler) {
    PluginRequest request = PLUGIN_DETAIL_ZERO;
    request.name = name;
    request.text = text;
    request.number = number;
    request.handler = handler;
    return plugin_detail_request(operation, &request);
}

PLUGIN_DETAIL_INLINE bool plugin_detail_give(const char* operation, const char* name, uint64_t id,
                                             const char* text, const void* bytes, size_t size) {
    PluginRequest request = PLUGIN_DETAIL_ZERO;
    request.name = name;
    request.text = text;
    request.number = PLUGIN_DETAIL_CAST(int64_t, id);
    request.bytes = bytes;
    request.size = size;
    return plugin_detail_request(operation, &request) != 0;
}

PLUGIN_DETAIL_INLINE const char* plugin_detail_get(const char* operation, const char* name,
                                                   const char* text, size_t index, size_t* size) {
    PluginRequest request = PLUGIN_DETAIL_ZERO;
    request.name = name;
    request.text = text;
    request.number = PLUGIN_DETAIL_CAST(int64_t, index);
    plugin_detail_request(operation, &request);
    if (size) *size = request.size;
    return PLUGIN_DETAIL_CAST(const char*, request.bytes);
}

PLUGIN_DETAIL_INLINE bool plugin_detail_wait(const char* operation, const char* name,
                                             const char* json_array, plugin_reply_t reply,
                                             void* context, plugin_drop_t drop) {
    PluginRequest request = PLUGIN_DETAIL_ZERO;
    request.name = name;
    request.text = json_array;
    request.reply = reply;
    request.context = context;
    request.drop = drop;
    if (plugin_detail_request(operation, &request)) return true;
    if (reply) reply(context, PLUGIN_DETAIL_NULL, "the host has refused the call");
    if (drop) drop(context);
    return false;
}

PLUGIN_DETAIL_INLINE event_callback_t plugin_on(const char* event, event_callback_t handler) {
    if (plugin_host) plugin_host->register_event(event, handler);
    return handler;
}

/* Lower priorities run first. With `once`, the handler is unsubscribed as it first runs. */
PLUGIN_DETAIL_INLINE event_callback_t plugin_on_with(const char* event, event_callback_t handler,
                                                     int32_t priority, bool once) {
    if (PLUGIN_HOST_HAS(subscribe)) {
        plugin_host_extension->subscribe(event, handler, priority, once);
    } else if (!once) {
        plugin_on(event, handler);
    }
    return handler;
}

/* From all events and hooks. */
PLUGIN_DETAIL_INLINE bool plugin_off(event_callback_t handler) {
    if (PLUGIN_HOST_HAS(off)) return plugin_host_extension->off(PLUGIN_DETAIL_NULL, handler);
    if (!plugin_host) return false;
    plugin_host->unregister_event(handler);
    return true;
}

/* From one event or hook. */
PLUGIN_DETAIL_INLINE bool plugin_off_event(const char* event, event_callback_t handler) {
    return PLUGIN_HOST_HAS(off) && plugin_host_extension->off(event, handler);
}

PLUGIN_DETAIL_INLINE bool plugin_send(const char* event, const char* payload) {
    if (PLUGIN_HOST_HAS(send)) return plugin_host_extension->send(event, payload);
    if (!plugin_host) return false;
    plugin_host->send_event(event, payload ? payload : "");
    return true;
}

/* Skips the remaining handlers of this event, or the remaining functions of this filter. */
PLUGIN_DETAIL_INLINE bool plugin_stop(void) {
    return PLUGIN_HOST_HAS(stop) && plugin_host_extension->stop();
}

/* Who sent this event or made this call, or NULL. Valid while this plugin is loaded. */
PLUGIN_DETAIL_INLINE const char* plugin_caller(void) {
    return plugin_detail_get("caller", "", "", 0, PLUGIN_DETAIL_NULL);
}

PLUGIN_DETAIL_INLINE bool plugin_store(const char* key, const char* value) {
    return plugin_host && plugin_host->set_data(key, value);
}

/* NULL for a missing key. Valid until that key changes or this plugin is unloaded. */
PLUGIN_DETAIL_INLINE const char* plugin_load(const char* key) {
    return plugin_host ? plugin_host->get_data(key) : PLUGIN_DETAIL_NULL;
}

PLUGIN_DETAIL_INLINE bool plugin_has(const char* key) {
    return plugin_host && plugin_host->has_data(key);
}

PLUGIN_DETAIL_INLINE bool plugin_remove(const char* key) {
    return plugin_host && plugin_host->delete_data(key);
}

/* Never NULL: a sorted array that ends with NULL, valid until this plugin asks for keys again. */
PLUGIN_DETAIL_INLINE const char* const* plugin_keys(const char* prefix) {
    static const char* const none[] = {PLUGIN_DETAIL_NULL};
    const char* const* keys = PLUGIN_HOST_HAS(keys) ? plugin_host_extension->keys(prefix) : none;
    return keys ? keys : none;
}

PLUGIN_DETAIL_INLINE uint64_t plugin_timer(uint32_t ms, event_callback_t handler, bool repeat) {
    return plugin_host ? plugin_host->set_timer(ms, handler, repeat) : 0;
}

/* With a duration such as "5m". */
PLUGIN_DETAIL_INLINE uint64_t plugin_timer_text(const char* duration, event_callback_t handler,
                                                bool repeat) {
    return plugin_detail_add("timer", "", duration, repeat, handler);
}

/* At the times of an expression such as "0 7 * * *". A NULL time zone is the host's. */
PLUGIN_DETAIL_INLINE uint64_t plugin_schedule(const char* cron, event_callback_t handler,
                                              const char* zone) {
    return plugin_detail_add("schedule", zone, cron, 0, handler);
}

PLUGIN_DETAIL_INLINE bool plugin_cancel(uint64_t id) {
    return plugin_host && plugin_host->cancel_timer(id);
}

/* Data travels as JSON text. A JSON string is plain text. */
PLUGIN_DETAIL_INLINE bool plugin_send_data(const char* event, const char* json) {
    if (PLUGIN_HOST_HAS(send_data)) return plugin_host_extension->send_data(event, json);
    return plugin_send(event, json);
}

PLUGIN_DETAIL_INLINE bool plugin_store_data(const char* key, const char* json) {
    if (PLUGIN_HOST_HAS(store_data)) return plugin_host_extension->store_data(key, json);
    return plugin_store(key, json);
}

/* Inside a handler: whether its payload is the JSON of data, and not text. */
PLUGIN_DETAIL_INLINE bool plugin_payload_is_data(void) {
    return PLUGIN_HOST_HAS(is_data) && plugin_host_extension->is_data(PLUGIN_DETAIL_NULL);
}

/* The same for what plugin_load returns. */
PLUGIN_DETAIL_INLINE bool plugin_is_data(const char* key) {
    return key && PLUGIN_HOST_HAS(is_data) && plugin_host_extension->is_data(key);
}

/* The function gets its name, and its arguments as a JSON array. Its result is null unless set. */
PLUGIN_DETAIL_INLINE bool plugin_provide(const char* name, event_callback_t function) {
    return PLUGIN_HOST_HAS(provide) && plugin_host_extension->provide(name, function);
}

/* Adds such a function to a hook. In a filter, its first argument is the value. */
PLUGIN_DETAIL_INLINE bool plugin_hook_with(const char* name, event_callback_t function,
                                           int32_t priority) {
    return plugin_detail_add("hook", name, "", priority, function) != 0;
}
PLUGIN_DETAIL_INLINE bool plugin_hook(const char* name, event_callback_t function) {
    return plugin_hook_with(name, function, PRIORITY_INHERITED);
}

/* Inside either kind of function. Each copies its argument, and none leaves the function. */
#define PLUGIN_DETAIL_FINISH(json, text, error) \
    (PLUGIN_HOST_HAS(finish) && plugin_host_extension->finish(json, text, error))
PLUGIN_DETAIL_INLINE bool plugin_result(const char* json) {
    return PLUGIN_DETAIL_FINISH(json, PLUGIN_DETAIL_NULL, PLUGIN_DETAIL_NULL);
}
PLUGIN_DETAIL_INLINE bool plugin_result_text(const char* text) {
    return PLUGIN_DETAIL_FINISH(PLUGIN_DETAIL_NULL, text ? text : "", PLUGIN_DETAIL_NULL);
}
PLUGIN_DETAIL_INLINE bool plugin_result_error(const char* message) {
    return PLUGIN_DETAIL_FINISH(PLUGIN_DETAIL_NULL, PLUGIN_DETAIL_NULL, message ? message : "");
}

/* In place of a result: an id to answer once, from any thread. 0 if the caller cannot wait. */
PLUGIN_DETAIL_INLINE uint64_t plugin_defer(void) {
    return plugin_detail_add("defer", "", "", 0, PLUGIN_DETAIL_NULL);
}

/* Each returns false if the call has ended before. */
PLUGIN_DETAIL_INLINE bool plugin_answer(uint64_t id, const char* json) {
    return plugin_detail_give("answer", "", id, json, "", 0);
}
PLUGIN_DETAIL_INLINE bool plugin_answer_text(uint64_t id, const char* text) {
    return plugin_detail_give("answer_text", "", id, text, "", 0);
}
PLUGIN_DETAIL_INLINE bool plugin_answer_error(uint64_t id, const char* message) {
    return plugin_detail_give("answer_error", "", id, message, "", 0);
}

/* The result as JSON, or NULL for an error. Valid until this plugin's next call returns. */
PLUGIN_DETAIL_INLINE const char* plugin_call(const char* name, const char* json_array) {
    if (plugin_detail_no_hooks) plugin_detail_no_hooks = false;
    if (!PLUGIN_HOST_HAS(call)) return PLUGIN_DETAIL_NULL;
    return plugin_host_extension->call(name, json_array);
}

/* These two count as calls. The first item of the array is the filter's value. */
PLUGIN_DETAIL_INLINE const char* plugin_filter(const char* name, const char* json_array) {
    if (!PLUGIN_HOST_HAS(request)) plugin_detail_no_hooks = true;
    return plugin_detail_get("filter", name, json_array, 0, PLUGIN_DETAIL_NULL);
}
PLUGIN_DETAIL_INLINE const char* plugin_collect(const char* name, const char* json_array) {
    if (!PLUGIN_HOST_HAS(request)) plugin_detail_no_hooks = true;
    return plugin_detail_get("collect", name, json_array, 0, PLUGIN_DETAIL_NULL);
}

/* Why the latest call failed, or NULL if it did not. */
PLUGIN_DETAIL_INLINE const char* plugin_call_error(void) {
    if (plugin_detail_no_hooks) return "the host has no hooks";
    return PLUGIN_HOST_HAS(call_error) ? plugin_host_extension->call_error() : "the host has no call";
}

/*
 * `reply` runs once, later, on the main thread, unless this plugin is unloaded first. Either way
 * `drop`, which may be NULL, then gets the context. If the result is false, both have run already.
 */
PLUGIN_DETAIL_INLINE bool plugin_call_async(const char* name, const char* json_array,
                                            plugin_reply_t reply, void* context,
                                            plugin_drop_t drop) {
    return plugin_detail_wait("call_async", name, json_array, reply, context, drop);
}
PLUGIN_DETAIL_INLINE bool plugin_filter_async(const char* name, const char* json_array,
                                              plugin_reply_t reply, void* context,
                                              plugin_drop_t drop) {
    return plugin_detail_wait("filter_async", name, json_array, reply, context, drop);
}
PLUGIN_DETAIL_INLINE bool plugin_collect_async(const char* name, const char* json_array,
                                               plugin_reply_t reply, void* context,
                                               plugin_drop_t drop) {
    return plugin_detail_wait("collect_async", name, json_array, reply, context, drop);
}

/* Bytes as a whole value. Each copies them. */
PLUGIN_DETAIL_INLINE bool plugin_send_bytes(const char* event, const void* bytes, size_t size) {
    return plugin_detail_give("send_bytes", event, 0, "", bytes, size);
}
PLUGIN_DETAIL_INLINE bool plugin_store_bytes(const char* key, const void* bytes, size_t size) {
    return plugin_detail_give("store_bytes", key, 0, "", bytes, size);
}
PLUGIN_DETAIL_INLINE bool plugin_result_bytes(const void* bytes, size_t size) {
    return plugin_detail_give("result_bytes", "", 0, "", bytes, size);
}
PLUGIN_DETAIL_INLINE bool plugin_answer_bytes(uint64_t id, const void* bytes, size_t size) {
    return plugin_detail_give("answer_bytes", "", id, "", bytes, size);
}

/* Each is NULL unless that value is bytes, and is valid as long as its text. */
PLUGIN_DETAIL_INLINE const void* plugin_payload_bytes(size_t* size) { /* Or a reply's result. */
    return plugin_detail_get("payload_bytes", "", "", 0, size);
}
PLUGIN_DETAIL_INLINE const void* plugin_argument_bytes(size_t index, size_t* size) {
    return plugin_detail_get("argument_bytes", "", "", index, size);
}
PLUGIN_DETAIL_INLINE const void* plugin_load_bytes(const char* key, size_t* size) {
    return plugin_detail_get("load_bytes", key, "", 0, size);
}
PLUGIN_DETAIL_INLINE const void* plugin_call_bytes(size_t* size) { /* The latest call's result. */
    return plugin_detail_get("call_bytes", "", "", 0, size);
}

/* Writes b"<base64>", which is bytes in any JSON for the host. `out` needs this much room. */
#define PLUGIN_BYTES_JSON_SIZE(size) (((size) + 2) / 3 * 4 + 4)
PLUGIN_DETAIL_INLINE char* plugin_bytes_json(char* out, const void* bytes, size_t size) {
    const char* digits = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/=";
    const unsigned char* in = PLUGIN_DETAIL_CAST(const unsigned char*, bytes);
    char* next = out;
    size_t at;
    *next++ = 'b';
    *next++ = '"';
    for (at = 0; at < size; at += 3) {
        const size_t left = size - at;
        const int group =
            in[at] << 16 | (left > 1 ? in[at + 1] << 8 : 0) | (left > 2 ? in[at + 2] : 0);
        *next++ = digits[group >> 18];
        *next++ = digits[group >> 12 & 63];
        *next++ = digits[left > 1 ? group >> 6 & 63 : 64];
        *next++ = digits[left > 2 ? group & 63 : 64];
    }
    *next++ = '"';
    *next = 0;
    return out;
}

/* From [Name.config] in plugins.ini. Valid while this plugin is loaded. */
PLUGIN_DETAIL_INLINE const char* plugin_config(const char* key, const char* fallback) {
    const char* text = PLUGIN_HOST_HAS(config) ? plugin_host_extension->config(key) : fallback;
    return text ? text : fallback;
}

/* Milliseconds since the epoch. */
PLUGIN_DETAIL_INLINE int64_t plugin_now(void) {
    const int64_t per_second = 1000;
    if (PLUGIN_HOST_HAS(now)) return plugin_host_extension->now();
    return per_second * time(PLUGIN_DETAIL_NULL);
}

PLUGIN_DETAIL_INLINE void plugin_log(const char* level, const char* message) {
    if (plugin_host) plugin_host->log(level, message);
}

PLUGIN_DETAIL_INLINE void plugin_debug(const char* message) { plugin_log("DEBUG", message); }
PLUGIN_DETAIL_INLINE void plugin_info(const char* message) { plugin_log("INFO", message); }
PLUGIN_DETAIL_INLINE void plugin_warn(const char* message) { plugin_log("WARN", message); }
PLUGIN_DETAIL_INLINE void plugin_error(const char* message) { plugin_log("ERROR", message); }

/* Runs with `ready`, or right after loading if the host is ready already. */
PLUGIN_DETAIL_INLINE bool plugin_on_ready(plugin_unload_callback_t callback) {
    return plugin_detail_add("on_ready", "", "", 0, PLUGIN_DETAIL_AS_HANDLER(callback)) != 0;
}

PLUGIN_DETAIL_INLINE bool plugin_on_unload(plugin_unload_callback_t callback) {
    return PLUGIN_HOST_HAS(on_unload) && plugin_host_extension->on_unload(callback);
}

PLUGIN_DETAIL_INLINE bool plugin_load_plugin(const char* name) {
    return plugin_host && plugin_host->load_plugin(name);
}

PLUGIN_DETAIL_INLINE bool plugin_unload_plugin(const char* name) {
    return plugin_host && plugin_host->unload_plugin(name);
}

/* A host with only the twelve finds the dependency in the plugin's info after plugin_init. */
PLUGIN_DETAIL_INLINE void plugin_detail_depend(PluginInfo* info, const char* name, uint8_t type) {
    int index;
    if (PLUGIN_HOST_HAS(depend)) {
        plugin_host_extension->depend(name, type == DEP_TYPE_OPTIONAL);
        return;
    }
    for (index = 0; index < PLUGIN_MAX_DEPENDENCIES; index++) {
        Dependency* entry = &info->dependencies[index];
        if (entry->name && entry->name[0] && entry->name != name) continue;
        entry->name = name;
        entry->type = type;
        return;
    }
}

/* ---- The operations in C++. Text is a C string or a std::string. ---- */

#ifdef __cplusplus
namespace plugin {

[[maybe_unused]] static PluginHost*& host = plugin_host;
[[maybe_unused]] static PluginHost*& g_host = plugin_host;

/* An answer that has been put off. If it is destroyed unanswered, the call ends with an error. */
class Deferred {
public:
    explicit Deferred(uint64_t id = 0) : id_(id) {}
    Deferred(Deferred&& other) noexcept : id_(other.take()) {}
    Deferred& operator=(Deferred other) noexcept {
        std::swap(id_, other.id_);
        return *this;
    }
    PLUGIN_DETAIL_HIDDEN ~Deferred() {
        if (id_) plugin_answer_error(id_, "it dropped the call without an answer");
    }

    /* False if the caller cannot wait, or has its answer. */
    explicit operator bool() const { return id_ != 0; }

    PLUGIN_DETAIL_HIDDEN bool answer(const std::string& json) {
        return plugin_answer(take(), json.c_str());
    }
    PLUGIN_DETAIL_HIDDEN bool answer_text(const std::string& text) {
        return plugin_answer_text(take(), text.c_str());
    }
    PLUGIN_DETAIL_HIDDEN bool answer_bytes(std::string_view bytes) {
        return plugin_answer_bytes(take(), bytes.data(), bytes.size());
    }
    PLUGIN_DETAIL_HIDDEN bool answer_error(const std::string& message) {
        return plugin_answer_error(take(), message.c_str());
    }

private:
    uint64_t take() { return std::exchange(id_, 0u); }
    uint64_t id_;
};

/* Unnamed, so that two plugins in one process never share a function, and with it a host. */
namespace {

struct Text {
    Text(const char* text) : chars(text) {}
    Text(const std::string& text) : chars(text.c_str()) {}
    operator const char*() const { return chars; }
    const char* chars;
};

#define PLUGIN_DETAIL_FN [[maybe_unused]] inline

PLUGIN_DETAIL_FN event_callback_t on(Text event, event_callback_t handler) {
    return plugin_on(event, handler);
}
PLUGIN_DETAIL_FN event_callback_t on(Text event, event_callback_t handler, int32_t priority,
                                     bool once = false) {
    return plugin_on_with(event, handler, priority, once);
}
PLUGIN_DETAIL_FN bool off(event_callback_t handler) { return plugin_off(handler); }
PLUGIN_DETAIL_FN bool off(Text event, event_callback_t handler) {
    return plugin_off_event(event, handler);
}
PLUGIN_DETAIL_FN bool send(Text event, Text payload = "") { return plugin_send(event, payload); }
PLUGIN_DETAIL_FN bool stop() { return plugin_stop(); }
PLUGIN_DETAIL_FN const char* caller() { return plugin_caller(); }

PLUGIN_DETAIL_FN bool send_data(Text event, Text json) { return plugin_send_data(event, json); }
PLUGIN_DETAIL_FN bool store_data(Text key, Text json) { return plugin_store_data(key, json); }
PLUGIN_DETAIL_FN bool payload_is_data() { return plugin_payload_is_data(); }
PLUGIN_DETAIL_FN bool is_data(Text key) { return plugin_is_data(key); }

PLUGIN_DETAIL_FN bool provide(Text name, event_callback_t function) {
    return plugin_provide(name, function);
}
PLUGIN_DETAIL_FN bool hook(Text name, event_callback_t function,
                           int32_t priority = PRIORITY_INHERITED) {
    return plugin_hook_with(name, function, priority);
}
PLUGIN_DETAIL_FN Deferred defer() { return Deferred(plugin_defer()); }
PLUGIN_DETAIL_FN bool result(Text json) { return plugin_result(json); }
PLUGIN_DETAIL_FN bool result_text(Text text) { return plugin_result_text(text); }
PLUGIN_DETAIL_FN bool result_error(Text message) { return plugin_result_error(message); }
PLUGIN_DETAIL_FN const char* call(Text name, Text json_array = "[]") {
    return plugin_call(name, json_array);
}
PLUGIN_DETAIL_FN const char* filter(Text name, Text json_array) {
    return plugin_filter(name, json_array);
}
PLUGIN_DETAIL_FN const char* collect(Text name, Text json_array = "[]") {
    return plugin_collect(name, json_array);
}
PLUGIN_DETAIL_FN const char* call_error() { return plugin_call_error(); }

template <class Reply>
bool detail_wait(const char* operation, Text name, Text json_array, Reply reply) {
    return plugin_detail_wait(
        operation, name, json_array,
        [](void* self, const char* json, const char* error) {
            (*static_cast<Reply*>(self))(json, error);
        },
        new Reply(std::move(reply)), [](void* self) { delete static_cast<Reply*>(self); });
}

/* `reply` is a closure that takes (const char* json, const char* error). */
template <class Reply>
PLUGIN_DETAIL_FN bool call_async(Text name, Text json_array, Reply reply) {
    return detail_wait("call_async", name, json_array, std::move(reply));
}
template <class Reply>
PLUGIN_DETAIL_FN bool filter_async(Text name, Text json_array, Reply reply) {
    return detail_wait("filter_async", name, json_array, std::move(reply));
}
template <class Reply>
PLUGIN_DETAIL_FN bool collect_async(Text name, Text json_array, Reply reply) {
    return detail_wait("collect_async", name, json_array, std::move(reply));
}

PLUGIN_DETAIL_FN bool send_bytes(Text event, std::string_view bytes) {
    return plugin_send_bytes(event, bytes.data(), bytes.size());
}
PLUGIN_DETAIL_FN bool store_bytes(Text key, std::string_view bytes) {
    return plugin_store_bytes(key, bytes.data(), bytes.size());
}
PLUGIN_DETAIL_FN bool result_bytes(std::string_view bytes) {
    return plugin_result_bytes(bytes.data(), bytes.size());
}
PLUGIN_DETAIL_FN std::string bytes_json(std::string_view bytes) {
    std::string json(PLUGIN_BYTES_JSON_SIZE(bytes.size()), 0);
    plugin_bytes_json(json.data(), bytes.data(), bytes.size());
    json.pop_back();
    return json;
}

using MaybeBytes = std::optional<std::string_view>;
PLUGIN_DETAIL_FN MaybeBytes detail_bytes(const char* operation, Text key = "", size_t index = 0) {
    size_t size = 0;
    const char* bytes = plugin_detail_get(operation, key, "", index, &size);
    return bytes ? MaybeBytes(std::in_place, bytes, size) : std::nullopt;
}
PLUGIN_DETAIL_FN MaybeBytes payload_bytes() { return detail_bytes("payload_bytes"); }
PLUGIN_DETAIL_FN MaybeBytes argument_bytes(size_t index) {
    return detail_bytes("argument_bytes", "", index);
}
PLUGIN_DETAIL_FN MaybeBytes load_bytes(Text key) { return detail_bytes("load_bytes", key); }
PLUGIN_DETAIL_FN MaybeBytes call_bytes() { return detail_bytes("call_bytes"); }

PLUGIN_DETAIL_FN const char* config(Text key, const char* fallback = nullptr) {
    return plugin_config(key, fallback);
}

PLUGIN_DETAIL_FN bool store(Text key, Text value) { return plugin_store(key, value); }
PLUGIN_DETAIL_FN const char* load(Text key) { return plugin_load(key); }
PLUGIN_DETAIL_FN bool has(Text key) { return plugin_has(key); }
PLUGIN_DETAIL_FN bool remove(Text key) { return plugin_remove(key); }
PLUGIN_DETAIL_FN std::vector<std::string> keys(Text prefix = "") {
    std::vector<std::string> found;
    for (const char* const* key = plugin_keys(prefix); *key; key++) found.emplace_back(*key);
    return found;
}

PLUGIN_DETAIL_FN uint64_t timer(uint32_t ms, event_callback_t handler, bool repeat = false) {
    return plugin_timer(ms, handler, repeat);
}
PLUGIN_DETAIL_FN uint64_t timer(Text duration, event_callback_t handler, bool repeat = false) {
    return plugin_timer_text(duration, handler, repeat);
}
PLUGIN_DETAIL_FN uint64_t schedule(Text cron, event_callback_t handler, Text zone = nullptr) {
    return plugin_schedule(cron, handler, zone);
}
PLUGIN_DETAIL_FN bool cancel(uint64_t id) { return plugin_cancel(id); }
PLUGIN_DETAIL_FN int64_t now() { return plugin_now(); }

PLUGIN_DETAIL_FN void log(Text level, Text message) { plugin_log(level, message); }
PLUGIN_DETAIL_FN void debug(Text message) { plugin_debug(message); }
PLUGIN_DETAIL_FN void info(Text message) { plugin_info(message); }
PLUGIN_DETAIL_FN void warn(Text message) { plugin_warn(message); }
PLUGIN_DETAIL_FN void error(Text message) { plugin_error(message); }

PLUGIN_DETAIL_FN bool on_ready(plugin_unload_callback_t callback) {
    return plugin_on_ready(callback);
}
PLUGIN_DETAIL_FN bool on_unload(plugin_unload_callback_t callback) {
    return plugin_on_unload(callback);
}
PLUGIN_DETAIL_FN bool load_plugin(Text name) { return plugin_load_plugin(name); }
PLUGIN_DETAIL_FN bool unload_plugin(Text name) { return plugin_unload_plugin(name); }

}  // namespace
}  // namespace plugin
#endif

/* ---- The host calls C++ through these, so that an exception is an error and no crash. ---- */

#if defined(__cpp_exceptions) || defined(_CPPUNWIND)
#ifdef __GNUC__
#define PLUGIN_DETAIL_TRY PLUGIN_EXPORT __attribute__((used)) inline const char*
#else
#define PLUGIN_DETAIL_TRY PLUGIN_EXPORT inline const char*
#endif

/* Inside `catch`: the exception in words, valid until the next one. */
static inline const char* plugin_detail_caught() {
    static char text[1024];
    const char* type = "an exception";
    char* spelt = nullptr;
#if __has_include(<cxxabi.h>)
    if (const std::type_info* thrown = abi::__cxa_current_exception_type()) {
        spelt = abi::__cxa_demangle(thrown->name(), nullptr, nullptr, nullptr);
    }
#endif
    if (spelt) type = spelt;
    try {
        throw;
    } catch (const std::exception& error) {
        std::snprintf(text, sizeof text, "%s: %s", type, error.what());
    } catch (const char* message) {
        std::snprintf(text, sizeof text, "it threw \"%s\"", message);
    } catch (...) {
        std::snprintf(text, sizeof text, "it threw %s, which is no std::exception", type);
    }
    std::free(spelt);
    return text;
}

/* Each returns NULL, or what was thrown. */
PLUGIN_DETAIL_TRY plugin_try_handler(event_callback_t handler, const char* name, const char* text) {
    try { handler(name, text); } catch (...) { return plugin_detail_caught(); }
    return nullptr;
}
PLUGIN_DETAIL_TRY plugin_try_function(plugin_unload_callback_t function) {
    try { function(); } catch (...) { return plugin_detail_caught(); }
    return nullptr;
}
PLUGIN_DETAIL_TRY plugin_try_reply(plugin_reply_t reply, void* context, const char* json,
                                   const char* error) {
    try { reply(context, json, error); } catch (...) { return plugin_detail_caught(); }
    return nullptr;
}
PLUGIN_DETAIL_TRY plugin_try_init(uint8_t (*init)(PluginHost*), PluginHost* host, uint8_t* result) {
    try { *result = init(host); } catch (...) { return plugin_detail_caught(); }
    return nullptr;
}
#endif

/* ---- Macros. None needs a semicolon after it, and each may have one. ---- */

/* Defines plugin_get_info. */
#define PLUGIN_MANIFEST(name, version)                                                          \
    PLUGIN_EXPORT const PluginInfo* plugin_get_info(void) {                                     \
        static PluginInfo info = {name, version, ABI_V1, PRIORITY_DEFAULT, PLUGIN_DETAIL_NONE}; \
        return &info;                                                                           \
    }

/* Inside a function: loads that plugin now. `type` is DEP_TYPE_REQUIRED or DEP_TYPE_OPTIONAL. */
#ifdef __cplusplus
#define PLUGIN_DEPENDENCY(name, type) \
    { plugin_detail_depend(const_cast<PluginInfo*>(plugin_get_info()), name, type); }
#else
#define PLUGIN_DEPENDENCY(name, type) \
    { plugin_detail_depend((PluginInfo*)(uintptr_t)plugin_get_info(), name, type); }
#endif

#define PLUGIN_EVENT_HANDLER(name) \
    static void name(PLUGIN_DETAIL_UNUSED const char* eventName, PLUGIN_DETAIL_UNUSED const char* payload)

/*
 * Inside plugin_init. Without an argument it takes the variable `host`. The two probes add one
 * comma for an empty argument, and none or two for any other, which shifts what comes fifth.
 */
#define PLUGIN_SET_HOST(table)                                                                  \
    plugin_host = PLUGIN_DETAIL_FIFTH(                                                          \
        (PLUGIN_DETAIL_PROBE table, PLUGIN_DETAIL_PROBE table(), table, host, table, ~));
#define PLUGIN_DETAIL_PROBE(...) ~, ~
#define PLUGIN_DETAIL_FIFTH(arguments) PLUGIN_DETAIL_PICK arguments
#define PLUGIN_DETAIL_PICK(a, b, c, d, fifth, ...) fifth

#ifndef PLUGIN_NO_SHORT_NAMES
#define manifest(name, version) PLUGIN_MANIFEST(name, version)
#define dependency(name, type) PLUGIN_DEPENDENCY(name, type)
#define event_handler(name) PLUGIN_EVENT_HANDLER(name)
#define sethost(table) PLUGIN_SET_HOST(table)
#define api PLUGIN_EXPORT
#define expose PLUGIN_EXTERN_C
#define pluginbhvr PLUGIN_VISIBLE
/* DLLPluginSystem's plugins define their host variable with this. Here the header does. */
#define start()
#endif

#endif
