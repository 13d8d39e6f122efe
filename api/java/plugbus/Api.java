package plugbus;

import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;

/**
 * The operations of a plugbus host. A plugin gets them in {@code public static void start(Api api)}.
 *
 * <p>A value is text, data or bytes: String, Long, Double, Boolean, null, byte[], or a List or Map of
 * those. A whole number up to 2^53 arrives as a Long. A duration is milliseconds, or text such as "5m".
 *
 * <p>A wrong argument is an IllegalArgumentException, and any other refusal a {@link HostException}.
 */
public interface Api {
    /** Priorities. Lower ones run first, and any integer will do. */
    int FIRST = 0,
        DEFAULT = 1,
        LATER = 2;

    /** The host has refused an operation, or a function that it called for you has failed. */
    final class HostException extends RuntimeException {

        private static final long serialVersionUID = 1;

        public HostException(String message) {
            super(message);
        }
    }

    /** Give the payload a type, as in {@code (String name, String text) -> …}, to have it cast. */
    interface Handler<P> {
        void handle(String name, P payload) throws Exception;
    }

    interface Action {
        void run() throws Exception;
    }

    record Event(String name, Object payload) {}

    /**
     * A provided function or a hook. Missing arguments are null, and surplus ones are left out. To
     * answer later, return a CompletableFuture.
     */
    interface Function {
        Object apply(List<Object> args) throws Exception;
    }

    interface Function0 extends Function {
        Object call() throws Exception;

        @Override
        default Object apply(List<Object> args) throws Exception {
            return call();
        }
    }

    interface Function1<A> extends Function {
        Object call(A a) throws Exception;

        @Override
        default Object apply(List<Object> args) throws Exception {
            return call(at(args, 0));
        }
    }

    interface Function2<A, B> extends Function {
        Object call(A a, B b) throws Exception;

        @Override
        default Object apply(List<Object> args) throws Exception {
            return call(at(args, 0), at(args, 1));
        }
    }

    interface Function3<A, B, C> extends Function {
        Object call(A a, B b, C c) throws Exception;

        @Override
        default Object apply(List<Object> args) throws Exception {
            return call(at(args, 0), at(args, 1), at(args, 2));
        }
    }

    /** For a function that takes all its arguments as a list. */
    static Function0 variadic(Function fn) {
        return new Function0() {
            @Override
            public Object call() throws Exception {
                return fn.apply(List.of());
            }

            @Override
            public Object apply(List<Object> args) throws Exception {
                return fn.apply(args);
            }
        };
    }

    @SuppressWarnings("unchecked")
    private static <T> T at(List<Object> args, int index) {
        return index < args.size() ? (T) args.get(index) : null;
    }

    /** Subscribes to an event, or with a trailing * to many. Returns the handler, for off. */
    <P> Handler<P> on(String event, Handler<P> handler, Integer priority, boolean once);

    default <P> Handler<P> on(String event, Handler<P> handler, int priority) {
        return on(event, handler, priority, false);
    }

    default <P> Handler<P> on(String event, Handler<P> handler) {
        return on(event, handler, null, false);
    }

    /** Removes what on or hook has returned, from everywhere. True if anything was removed. */
    boolean off(Object handler);

    /** The same, for one event, pattern or hook. */
    boolean off(String event, Object handler);

    /** Runs every handler of the event. False if one called stop. */
    boolean send(String event, Object payload);

    default boolean send(String event) {
        return send(event, "");
    }

    /** Skips the remaining handlers of this event, or the remaining functions of this filter. */
    void stop();

    /** Lets any plugin call a function. */
    Function provide(String name, Function0 fn);

    <A> Function provide(String name, Function1<A> fn);

    <A, B> Function provide(String name, Function2<A, B> fn);

    <A, B, C> Function provide(String name, Function3<A, B, C> fn);

    /** The result of a provided function. Its error is thrown here. */
    Object call(String name, Object... args);

    /** Adds a function to a hook, for filter and collect. Returns the function, for off. */
    Function hook(String name, Function0 fn, Integer priority);

    <A> Function hook(String name, Function1<A> fn, Integer priority);

    <A, B> Function hook(String name, Function2<A, B> fn, Integer priority);

    <A, B, C> Function hook(String name, Function3<A, B, C> fn, Integer priority);

    default Function hook(String name, Function0 fn) {
        return hook(name, fn, null);
    }

    default <A> Function hook(String name, Function1<A> fn) {
        return hook(name, fn, null);
    }

    default <A, B> Function hook(String name, Function2<A, B> fn) {
        return hook(name, fn, null);
    }

    default <A, B, C> Function hook(String name, Function3<A, B, C> fn) {
        return hook(name, fn, null);
    }

    /** Passes a value through the functions of a hook. An error in one is thrown here. */
    Object filter(String name, Object value, Object... args);

    /** Runs all functions of a hook. Each answer has "plugin", and "value" or "error". */
    List<Map<String, Object>> collect(String name, Object... args);

    /** As call, but the function may be async. */
    CompletableFuture<Object> callAsync(String name, Object... args);

    /** As filter, but the functions may be async. */
    CompletableFuture<Object> filterAsync(String name, Object value, Object... args);

    /** As collect, but the functions may be async, and run side by side. */
    CompletableFuture<List<Map<String, Object>>> collectAsync(String name, Object... args);

    /** Who sent or called: a plugin, "plugin@host", "program", "console" or "host". */
    String caller();

    /** Text from this plugin's [Name.config] section of plugins.ini, or null. */
    String config(String key);

    default String config(String key, String otherwise) {
        String text = config(key);
        return text == null ? otherwise : text;
    }

    /** Puts a value into the store, which all plugins share unless their keys are private. */
    boolean store(String key, Object value);

    /** The stored value, or null. */
    Object load(String key);

    boolean has(String key);

    /** Takes a key out of the store. True if it was there. */
    boolean remove(String key);

    /** The keys of the store that start with the prefix, sorted. */
    List<String> keys(String prefix);

    default List<String> keys() {
        return keys("");
    }

    /** Runs the handler with ("timer", "") after that long. Returns an id for cancel. */
    long timer(double ms, Handler<String> handler, boolean repeat);

    long timer(String duration, Handler<String> handler, boolean repeat);

    default long timer(double ms, Handler<String> handler) {
        return timer(ms, handler, false);
    }

    default long timer(String duration, Handler<String> handler) {
        return timer(duration, handler, false);
    }

    /** Runs the handler at the times of an expression such as "0 7 * * *". Returns an id. */
    long schedule(String cron, Handler<String> handler, String timezone);

    default long schedule(String cron, Handler<String> handler) {
        return schedule(cron, handler, null);
    }

    /** Stops one of this plugin's timers or schedules. True if it was still pending. */
    boolean cancel(long id);

    /** Completes after that long, by the host's clock. */
    CompletableFuture<Void> sleep(double ms);

    CompletableFuture<Void> sleep(String duration);

    /** Completes with the next such event, or with null when the time is up. */
    CompletableFuture<Event> wait(String event);

    CompletableFuture<Event> wait(String event, double timeoutMs);

    CompletableFuture<Event> wait(String event, String timeout);

    /** Milliseconds since the epoch, by the host's clock. */
    long now();

    /** Logs a line of these values, with spaces between. A Throwable brings its trace. */
    void log(String level, Object... message);

    default void debug(Object... message) {
        log("DEBUG", message);
    }

    default void info(Object... message) {
        log("INFO", message);
    }

    default void warn(Object... message) {
        log("WARN", message);
    }

    default void error(Object... message) {
        log("ERROR", message);
    }

    /** Sets how the plugin shows in the list. */
    void manifest(String name, String version);

    /** Loads that plugin now; true if it is there. A missing required one fails this plugin. */
    boolean dependency(String name, boolean optional);

    default boolean dependency(String name) {
        return dependency(name, false);
    }

    /** Has a function run with "ready", or right after loading if the host is ready already. */
    void onReady(Action fn);

    /** Has a function run before this plugin is unloaded. */
    void onUnload(Action fn);

    /** Loads a plugin. True if it is loaded afterwards. */
    boolean loadPlugin(String name);

    /** Unloads a plugin. True if it is unloaded, or will be once it has returned. */
    boolean unloadPlugin(String name);
}
