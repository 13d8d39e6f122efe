package plugbus.host;

import java.util.ArrayDeque;
import java.util.Deque;

/**
 * Decides which thread may speak. The host listens only while it waits for an answer, and the word
 * then belongs to the thread that runs that command. Another thread gets it when the host invites
 * it, or while the owner stands still, since the owner may be waiting for that very thread.
 */
final class Turns {

    private static final long LOOK_AGAIN_MS = 1;

    /** One command, until it is answered. */
    static final class Turn {

        private final Thread owner = Thread.currentThread();
        private final Turn outer;
        /** Waiting for the word does not count as standing still. */
        private volatile boolean ownerWantsWord;

        private boolean isAsking;
        /** For an invitation: how many more requests it is good for. Otherwise -1. */
        private int guests = -1;

        private Turn(Turn outer) {
            this.outer = outer;
        }
    }

    private final Deque<Turn> open = new ArrayDeque<>();
    private final ThreadLocal<Turn> own = new ThreadLocal<>();
    private final Channel channel;
    private int waiting;
    private boolean hasWoken;
    private boolean isClosed;

    Turns(Channel channel) {
        this.channel = channel;
    }

    /** Whether the host is waiting for this thread. */
    boolean isInCommand() {
        return own.get() != null;
    }

    synchronized void begin() {
        Turn turn = new Turn(own.get());
        own.set(turn);
        open.push(turn);
        if (waiting > 0) notifyAll();
    }

    /** Waits until the command may be answered. */
    void end() {
        Turn turn = own.get();
        turn.ownerWantsWord = true;
        synchronized (this) {
            boolean wasInterrupted = false;
            while (open.peek() != turn || turn.isAsking) wasInterrupted |= pause(0);
            open.pop();
            notifyAll();
            if (wasInterrupted) Thread.currentThread().interrupt();
        }
        own.set(turn.outer);
    }

    /** Waits for the word. Returns null if the host will never listen again. */
    Turn take() {
        Turn mine = own.get();
        if (mine != null) mine.ownerWantsWord = true;
        boolean wasInterrupted = false;
        synchronized (this) {
            waiting++;
            while (!isClosed && !maySpeak(open.peek(), mine)) {
                if (mine == null) wake();
                wasInterrupted |= pause(open.isEmpty() ? 0 : LOOK_AGAIN_MS);
            }
            waiting--;
            if (wasInterrupted) Thread.currentThread().interrupt();
            if (mine != null) mine.ownerWantsWord = false;
            if (isClosed) return null;
            Turn top = open.element();
            if (top != mine && top.guests > 0) top.guests--;
            top.isAsking = true;
            return top;
        }
    }

    synchronized void giveBack(Turn turn) {
        turn.isAsking = false;
        notifyAll();
    }

    /** Asks the host for the command serve_threads. */
    synchronized void wake() {
        if (!hasWoken && !isClosed) channel.send(new StringBuilder());
        hasWoken = true;
    }

    /** That command: each thread that is waiting now may make one request. */
    synchronized void invite() {
        Turn turn = own.get();
        hasWoken = false;
        turn.guests = waiting;
        notifyAll();
        while (turn.isAsking || (turn.guests > 0 && waiting > 0)) pause(0);
        turn.guests = 0;
    }

    synchronized void close() {
        isClosed = true;
        notifyAll();
    }

    private static boolean maySpeak(Turn top, Turn mine) {
        if (top == null || top.isAsking) return false;
        if (top == mine || top.guests > 0) return true;
        return (
            top.guests < 0 && top.owner.getState() != Thread.State.RUNNABLE && !top.ownerWantsWord
        );
    }

    /** Returns whether the thread was interrupted, which is no reason to give up a request. */
    private boolean pause(long milliseconds) {
        try {
            wait(milliseconds);
            return false;
        } catch (InterruptedException interrupted) {
            return true;
        }
    }
}
