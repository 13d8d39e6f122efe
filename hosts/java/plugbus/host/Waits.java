package plugbus.host;

import java.util.ArrayList;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.function.UnaryOperator;
import plugbus.Api;

/** Makes futures of the operations that wait, and answers of the futures that functions return. */
final class Waits {

    private final Host host;
    private final Failures failures;
    private final Queue<Stage<?>> suspects = new ConcurrentLinkedQueue<>();
    /** Those that the function which runs on this thread has begun. */
    private final ThreadLocal<List<Stage<?>>> begun = new ThreadLocal<>();

    /** The handler that the host runs with the outcome. */
    private final class Wait implements Api.Handler<Object> {

        private final Stage<Object> stage = new Stage<>(Waits.this, this::onEnd);
        private final UnaryOperator<Object> convert;
        private final Throwable origin;
        private volatile boolean isAnswered;
        private Object id;

        Wait(UnaryOperator<Object> convert, Throwable origin) {
            this.convert = convert;
            this.origin = origin;
        }

        @Override
        public void handle(String outcome, Object value) {
            isAnswered = true;
            if (outcome.equals("result")) {
                stage.complete(convert.apply(value));
                return;
            }
            Throwable error = new Api.HostException((String) value);
            if (origin != null) error.setStackTrace(origin.getStackTrace());
            stage.completeExceptionally(error);
        }

        /** The plugin may cancel it, or give it a timeout of its own. */
        private void onEnd() {
            if (!isAnswered) host.tell("giveUp", id);
        }
    }

    Waits(Host host, Failures failures) {
        this.host = host;
        this.failures = failures;
    }

    /** For what cannot fail once it has begun. */
    <T> CompletableFuture<T> begin(
        String operation,
        UnaryOperator<Object> convert,
        Object... args
    ) {
        return begin(new Wait(convert, null), operation, args);
    }

    <T> CompletableFuture<T> beginCall(String operation, Object[] args) {
        return begin(new Wait(UnaryOperator.identity(), new Throwable()), operation, args);
    }

    private <T> CompletableFuture<T> begin(Wait wait, String operation, Object[] args) {
        wait.id = host.perform(operation, Host.join(args, host.function(wait)));
        if (begun.get() != null) begun.get().add(wait.stage);
        return Json.cast(wait.stage);
    }

    /** Runs a provided function or a hook. If it gives a future, the answer follows later. */
    Object call(Api.Function function, List<Object> args) throws Exception {
        List<Stage<?>> outer = begun.get();
        List<Stage<?>> own = new ArrayList<>(0);
        begun.set(own);
        Object result;
        try {
            result = function.apply(args);
        } finally {
            begun.set(outer);
        }
        if (!(result instanceof CompletionStage<?> later)) return result;
        try {
            Object id = host.perform("defer");
            later.whenComplete((value, error) -> finish(id, value, error));
        } catch (Api.HostException callerCannotWait) {
            // The host tells the caller, and the rest of the function is for nobody.
            for (Stage<?> stage : own) stage.cancel(false);
        }
        return null;
    }

    private void finish(Object id, Object value, Throwable error) {
        try {
            if (error == null) host.tell("finish", id, Values.encode(value));
        } catch (RuntimeException inItsCollections) {
            error = inItsCollections;
        }
        if (error == null) return;
        Failures.Failure failure = failures.of(error);
        host.tell("finishWithError", id, failure.message(), failure.location(), failure.trace());
    }

    boolean isInCommand() {
        return host.turns().isInCommand();
    }

    /** It may have failed. The plugin has until the end of a command to show that it cares. */
    void suspect(Stage<?> stage) {
        suspects.add(stage);
        if (!isInCommand()) host.turns().wake();
    }

    /** The next error that nobody has looked at, or null. */
    Throwable takeUnobservedError() {
        for (Stage<?> stage; (stage = suspects.poll()) != null; ) {
            Throwable error = stage.takeUnobservedError();
            if (
                error != null && !(Failures.unwrap(error) instanceof CancellationException)
            ) return error;
        }
        return null;
    }
}
