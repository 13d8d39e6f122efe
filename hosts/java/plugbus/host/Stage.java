package plugbus.host;

import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;

/**
 * The future of a wait, or one that follows from it. A plain CompletableFuture keeps an error to
 * itself if nobody asks, and lets a handler block for what cannot come until it has returned.
 */
final class Stage<T> extends CompletableFuture<T> {

    private final Waits waits;
    private volatile boolean isObserved;
    /** What this thread adds now is our own or the JDK's, and deals with no error. */
    private volatile Thread bystander = Thread.currentThread();

    Stage(Waits waits, Runnable onEnd) {
        this.waits = waits;
        whenComplete((value, error) -> {
            if (onEnd != null) onEnd.run();
            if (error != null) waits.suspect(this);
        });
        bystander = null;
    }

    /** Its error, if nothing follows that could deal with it. It tells that once. */
    Throwable takeUnobservedError() {
        return isObserved || !isCompletedExceptionally()
            ? null
            : handle((value, error) -> error).join();
    }

    @Override
    public <U> CompletableFuture<U> newIncompleteFuture() {
        if (bystander == Thread.currentThread()) return new CompletableFuture<>();
        isObserved = true;
        Stage<U> next = new Stage<>(waits, null);
        // What follows a finished stage gets its result without a word to its own followers.
        if (isDone()) waits.suspect(next);
        return next;
    }

    @Override
    public CompletableFuture<T> orTimeout(long timeout, TimeUnit unit) {
        return asBystander(() -> super.orTimeout(timeout, unit));
    }

    @Override
    public CompletableFuture<T> completeOnTimeout(T value, long timeout, TimeUnit unit) {
        return asBystander(() -> super.completeOnTimeout(value, timeout, unit));
    }

    private CompletableFuture<T> asBystander(Runnable addition) {
        bystander = Thread.currentThread();
        try {
            addition.run();
            return this;
        } finally {
            bystander = null;
        }
    }

    /** As thenCompose and thenCombine call it. */
    @Override
    public CompletableFuture<T> toCompletableFuture() {
        isObserved = true;
        return this;
    }

    @Override
    public T join() {
        beforeBlocking();
        return super.join();
    }

    @Override
    public T get() throws InterruptedException, ExecutionException {
        beforeBlocking();
        return super.get();
    }

    @Override
    public T get(long timeout, TimeUnit unit)
        throws InterruptedException, ExecutionException, TimeoutException {
        beforeBlocking();
        return super.get(timeout, unit);
    }

    private void beforeBlocking() {
        if (!isDone() && waits.isInCommand()) {
            throw new IllegalStateException(
                "a handler cannot block for a result, which comes only after it has returned;" +
                    " go on with thenAccept or thenCompose, or return the future"
            );
        }
        isObserved = true;
    }
}
