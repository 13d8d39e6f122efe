package plugbus.host;

import java.lang.reflect.Method;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
import plugbus.Api;

/** The main class of a plugin's process: what it does for each of the host's commands. */
public final class Plugin implements Connection.Commands {

    private static final int LOADING_FACTOR = 6;

    static Api api;

    private final Connection connection = new Connection();
    private final Functions functions = new Functions();
    private final List<Output> outputs = new ArrayList<>();
    private Host host;
    private Failures failures;
    private Waits waits;
    private Method start;
    /** In milliseconds. */
    private double timeout;

    private Plugin() throws ReflectiveOperationException {}

    public static void main(String[] args) throws ReflectiveOperationException {
        Plugin plugin = new Plugin();
        plugin.connection.serve(plugin);
    }

    @Override
    public Map<String, Object> obey(String command, List<Object> args) {
        switch (command) {
            case "prepare":
                return prepare(args.get(0), Json.cast(args.get(1)));
            case "start":
                return timed(LOADING_FACTOR * timeout, true, this::start);
            case "run":
                return timed(timeout, true, () -> run(args));
            case "call":
                return timed(timeout, false, () -> call(args));
            case "forget":
                for (Object number : args) functions.forget(number);
                break;
            case "stop":
                for (Output output : outputs) output.finish();
                break;
            case "serve_threads":
                reportUnobservedErrors();
                break;
            default:
                break;
        }
        return Map.of();
    }

    private Map<String, Object> prepare(Object id, Map<String, Object> plugin) {
        PluginClasses classes = new PluginClasses(
            (String) plugin.get("file"),
            (String) plugin.get("home")
        );
        timeout = ((Number) plugin.get("timeout")).doubleValue();
        host = new Host(connection, functions, id);
        failures = new Failures(classes);
        waits = new Waits(host, failures);
        api = new Operations(host, waits, failures);
        Thread.currentThread().setContextClassLoader(classes);
        Stopwatch.watch(this::nameHang);
        try {
            if (plugin.get("jar") instanceof String jar) classes.addJar(jar);
            else classes.addCompiled(Json.cast(plugin.get("classes")));
            start = classes.findStart();
            return Map.of();
        } catch (Exception | LinkageError error) {
            return Map.of("failure", Map.of("message", failures.of(error).message()));
        }
    }

    private Object start() throws ReflectiveOperationException {
        outputs.addAll(List.of(new Output(host, "INFO"), new Output(host, "WARN")));
        System.setOut(outputs.get(0).printer());
        System.setErr(outputs.get(1).printer());
        Thread.setDefaultUncaughtExceptionHandler((thread, error) ->
            report("the thread \"" + thread.getName() + "\"", error)
        );
        if (start != null) {
            start.setAccessible(true);
            start.invoke(null, api);
        }
        return null;
    }

    private Object run(List<Object> args) throws Exception {
        Object function = functions.get(args.get(0));
        if (function instanceof Api.Handler<?>) {
            Json.<Api.Handler<Object>>cast(function).handle(
                (String) args.get(1),
                Values.decode(args.get(2))
            );
        } else ((Api.Action) function).run();
        return null;
    }

    private Object call(List<Object> args) throws Exception {
        if (!(functions.get(args.get(0)) instanceof Api.Function function)) {
            connection.turns.inviteAll();
            return run(args);
        }
        List<Object> values = Json.cast(args.get(1));
        values.replaceAll(Values::decode);
        return Values.encode(waits.call(function, values));
    }

    /** With `ownsStages`, a future that fails unobserved meanwhile is the failure of this command. */
    private Map<String, Object> timed(double limit, boolean ownsStages, Callable<Object> code) {
        Map<String, Object> answer = new HashMap<>();
        Stopwatch.Lap lap = Stopwatch.start(limit);
        Throwable error = null;
        try {
            answer.put("value", code.call());
            if (ownsStages) error = waits.takeUnobservedError();
        } catch (Throwable thrown) {
            error = thrown;
        }
        boolean isLate = Stopwatch.stop(lap);
        if (isLate) answer.put("late", true);
        if (error == null) error = lap.thrown;
        if (error != null) {
            Map<String, Object> failure = failures.of(error).toMap();
            // Whatever our interrupt has led to, the host has the words for it.
            if (isLate) failure.put("message", "timed out");
            if (isLate) failure.put(
                "trace",
                failure.get("trace") + adviceOn(error.getStackTrace())
            );
            answer.put("failure", failure);
        }
        reportUnobservedErrors();
        return answer;
    }

    private void reportUnobservedErrors() {
        for (Throwable error; (error = waits.takeUnobservedError()) != null; ) report(
            "a future",
            error
        );
    }

    private void report(String what, Throwable error) {
        Failures.Failure failure = failures.of(error);
        if (!host.tell("report", what, failure.toMap())) Output.DIRECT.println(failure.trace());
    }

    /** The two ways in which a handler waits for what cannot come until it has returned. */
    private String adviceOn(StackTraceElement[] stack) {
        if (connection.turns.holdsUpThread()) {
            return "\nA thread was waiting to send or call, which it can do only between handlers.";
        }
        boolean isJoining = Arrays.stream(stack).anyMatch(frame ->
            frame.toString().contains("CompletableFuture.waitingGet")
        );
        return isJoining
            ? "\nThe host's futures complete only between handlers; go on with thenAccept."
            : "";
    }

    private void nameHang(StackTraceElement[] stack) {
        String place = failures.locate(stack);
        Output.DIRECT.println(
            (place == null ? "" : place + ": ") +
                "it is out of time, and cannot be stopped here" +
                failures.trace(stack) +
                adviceOn(stack)
        );
    }
}
