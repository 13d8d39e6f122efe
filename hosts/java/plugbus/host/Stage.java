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
    private boolean isBeingMade = true;

    Stage(Waits waits, Runnable onEnd) {
        this.waits = waits;
        whenComplete((value, error) -> {
            if (onEnd != null) onEnd.run();
            if (error != null) waits.suspect(this);
        });
        isBeingMade = false;
    }

    /** Its error, if nothing follows that could deal with it. It tells that once. */
    Throwable takeUnobservedError() {
        return isObserved || !isCompletedExceptionally()
            ? null
            : handle((value, error) -> error).join();
    }

    @Override
    public <U> CompletableFuture<U> newIncompleteFuture() {
        if (isBeingMade) return new CompletableFuture<>();
        isObserved = true;
        Stage<U> next = new Stage<>(waits, null);
        // What follows a finished stage gets its result without a word to its own followers.
        if (isDone()) waits.suspect(next);
        return next;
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
