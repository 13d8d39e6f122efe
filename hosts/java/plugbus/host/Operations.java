package plugbus.host;

import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.StringJoiner;
import java.util.concurrent.CompletableFuture;
import plugbus.Api;

/** The plugin's Api. It only passes things on: all checks are the host's. */
record Operations(Host host, Waits waits, Failures failures) implements Api {
    @Override
    public <P> Handler<P> on(String event, Handler<P> handler, Integer priority, boolean once) {
        host.perform("on", event, host.function(handler), priority, once);
        return handler;
    }

    @Override
    public boolean off(Object handler) {
        return host.perform("off", host.function(handler));
    }

    @Override
    public boolean off(String event, Object handler) {
        return host.perform("off", event, host.function(handler));
    }

    @Override
    public boolean send(String event, Object payload) {
        return host.perform("send", event, payload);
    }

    @Override
    public void stop() {
        aboutHandler("stop");
    }

    @Override
    public String caller() {
        return (String) aboutHandler("caller");
    }

    /** The host would answer for whichever handler happens to run. */
    private Object aboutHandler(String operation) {
        if (host.turns().isInCommand()) return host.perform(operation);
        throw new IllegalStateException(operation + ": it works only on the thread of a handler");
    }

    @Override
    public Function provide(String name, Function0 fn) {
        return register("provide", name, fn, null);
    }

    @Override
    public <A> Function provide(String name, Function1<A> fn) {
        return register("provide", name, fn, null);
    }

    @Override
    public <A, B> Function provide(String name, Function2<A, B> fn) {
        return register("provide", name, fn, null);
    }

    @Override
    public <A, B, C> Function provide(String name, Function3<A, B, C> fn) {
        return register("provide", name, fn, null);
    }

    @Override
    public Function hook(String name, Function0 fn, Integer priority) {
        return register("hook", name, fn, priority);
    }

    @Override
    public <A> Function hook(String name, Function1<A> fn, Integer priority) {
        return register("hook", name, fn, priority);
    }

    @Override
    public <A, B> Function hook(String name, Function2<A, B> fn, Integer priority) {
        return register("hook", name, fn, priority);
    }

    @Override
    public <A, B, C> Function hook(String name, Function3<A, B, C> fn, Integer priority) {
        return register("hook", name, fn, priority);
    }

    private Function register(String operation, String name, Function fn, Integer priority) {
        host.perform(operation, name, host.function(fn), priority);
        return fn;
    }

    @Override
    public Object call(String name, Object... args) {
        return host.perform("call", Host.join(args, name));
    }

    @Override
    public Object filter(String name, Object value, Object... args) {
        return host.perform("filter", Host.join(args, name, value));
    }

    @Override
    public List<Map<String, Object>> collect(String name, Object... args) {
        return host.perform("collect", Host.join(args, name));
    }

    @Override
    public CompletableFuture<Object> callAsync(String name, Object... args) {
        return waits.beginCall("callAsync", Host.join(args, name));
    }

    @Override
    public CompletableFuture<Object> filterAsync(String name, Object value, Object... args) {
        return waits.beginCall("filterAsync", Host.join(args, name, value));
    }

    @Override
    public CompletableFuture<List<Map<String, Object>>> collectAsync(String name, Object... args) {
        return waits.beginCall("collectAsync", Host.join(args, name));
    }

    @Override
    public String config(String key) {
        return host.perform("config", key);
    }

    @Override
    public boolean store(String key, Object value) {
        return host.perform("store", key, value);
    }

    @Override
    public Object load(String key) {
        return host.perform("load", key);
    }

    @Override
    public boolean has(String key) {
        return host.perform("has", key);
    }

    @Override
    public boolean remove(String key) {
        return host.perform("remove", key);
    }

    @Override
    public List<String> keys(String prefix) {
        return host.perform("keys", prefix);
    }

    @Override
    public long timer(double ms, Handler<String> handler, boolean repeat) {
        return host.perform("timer", ms, host.function(handler), repeat);
    }

    @Override
    public long timer(String duration, Handler<String> handler, boolean repeat) {
        return host.perform("timer", duration, host.function(handler), repeat);
    }

    @Override
    public long schedule(String cron, Handler<String> handler, String timezone) {
        return host.perform("schedule", cron, host.function(handler), timezone);
    }

    @Override
    public boolean cancel(long id) {
        return host.perform("cancel", id);
    }

    @Override
    public CompletableFuture<Void> sleep(double ms) {
        return waits.begin("sleep", nothing -> null, ms);
    }

    @Override
    public CompletableFuture<Void> sleep(String duration) {
        return waits.begin("sleep", nothing -> null, duration);
    }

    @Override
    public CompletableFuture<Event> wait(String event) {
        return wait(event, null);
    }

    @Override
    public CompletableFuture<Event> wait(String event, double timeoutMs) {
        return waits.begin("wait", Operations::eventOf, event, timeoutMs);
    }

    @Override
    public CompletableFuture<Event> wait(String event, String timeout) {
        return waits.begin("wait", Operations::eventOf, event, timeout);
    }

    private static Event eventOf(Object outcome) {
        if (!(outcome instanceof Map<?, ?> event)) return null;
        return new Event((String) event.get("name"), event.get("payload"));
    }

    @Override
    public long now() {
        return host.<Number>perform("now").longValue();
    }

    @Override
    public void log(String level, Object... message) {
        StringJoiner line = new StringJoiner(" ");
        for (Object part : Host.join(message)) line.add(show(part));
        host.perform("log", level, line.toString());
    }

    private String show(Object value) {
        if (value instanceof Throwable error) return failures.of(error).trace();
        if (value == null || !value.getClass().isArray()) return String.valueOf(value);
        String wrapped = Arrays.deepToString(new Object[] { value });
        return wrapped.substring(1, wrapped.length() - 1);
    }

    @Override
    public void manifest(String name, String version) {
        host.perform("manifest", name, version);
    }

    @Override
    public boolean dependency(String name, boolean optional) {
        return host.perform("dependency", name, optional);
    }

    @Override
    public void onReady(Action fn) {
        host.perform("onReady", host.function(fn));
    }

    @Override
    public void onUnload(Action fn) {
        host.perform("onUnload", host.function(fn));
    }

    @Override
    public boolean loadPlugin(String name) {
        return host.perform("loadPlugin", name);
    }

    @Override
    public boolean unloadPlugin(String name) {
        return host.perform("unloadPlugin", name);
    }
}
