package plugbus.host;

import java.util.ArrayDeque;
import java.util.Deque;

/**
 * Decides which thread may speak. The host listens only while it waits for an answer, and the word
 * then belongs to the thread that runs that command. Another thread may put in a request that runs no
 * code. For any other it needs an invitation, or two handlers would run at once.
 */
final class Turns {

    /** One command, until it is answered. */
    static final class Turn {

        private final Turn outer;
        private boolean isAsking;
        /** The owner comes first, so that busy threads cannot use up its time. */
        private boolean ownerWantsWord;
        /** How many more requests of any kind other threads may make. */
        private int invited;

        private Turn(Turn outer) {
            this.outer = outer;
        }
    }

    private final Deque<Turn> open = new ArrayDeque<>();
    private final ThreadLocal<Turn> own = new ThreadLocal<>();
    private final Channel channel;
    private int waiting;
    private int waitingForInvitation;
    private boolean hasWoken;
    private boolean isClosed;

    Turns(Channel channel) {
        this.channel = channel;
    }

    /** Whether the host is waiting for this thread. */
    boolean isInCommand() {
        return own.get() != null;
    }

    /** Whether a thread cannot go on until the running handler has returned. */
    synchronized boolean holdsUpThread() {
        return waitingForInvitation > 0;
    }

    synchronized void begin() {
        Turn turn = new Turn(own.get());
        own.set(turn);
        open.push(turn);
        notifyAll();
    }

    /** Waits until the command may be answered. */
    synchronized void end() {
        Turn turn = own.get();
        turn.ownerWantsWord = true;
        boolean wasInterrupted = false;
        while (turn.isAsking) wasInterrupted |= pause();
        if (wasInterrupted) Thread.currentThread().interrupt();
        open.pop();
        own.set(turn.outer);
    }

    /** Waits for the word. Returns null if the host will never listen again. */
    synchronized Turn take(boolean runsNoCode) {
        Turn mine = own.get();
        int needsInvitation = mine == null && !runsNoCode ? 1 : 0;
        boolean wasInterrupted = false;
        if (mine != null) mine.ownerWantsWord = true;
        waiting++;
        waitingForInvitation += needsInvitation;
        while (!isClosed && !maySpeak(open.peek(), mine, runsNoCode)) {
            if (mine == null) wake();
            wasInterrupted |= pause();
        }
        waiting--;
        waitingForInvitation -= needsInvitation;
        if (mine != null) mine.ownerWantsWord = false;
        if (wasInterrupted) Thread.currentThread().interrupt();
        if (isClosed) return null;
        Turn top = open.element();
        if (top != mine && top.invited > 0) top.invited--;
        top.isAsking = true;
        return top;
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
        turn.invited = waiting;
        notifyAll();
        while (turn.isAsking || (turn.invited > 0 && waiting > 0)) pause();
        turn.invited = 0;
    }

    /** For an onUnload function, which may join threads, and has no handlers left to mind. */
    synchronized void inviteAll() {
        own.get().invited = Integer.MAX_VALUE;
        notifyAll();
    }

    synchronized void close() {
        isClosed = true;
        notifyAll();
    }

    private static boolean maySpeak(Turn top, Turn mine, boolean runsNoCode) {
        if (top == null || top.isAsking) return false;
        return top == mine || (!top.ownerWantsWord && (runsNoCode || top.invited > 0));
    }

    /** Returns whether the thread was interrupted, which is no reason to give up a request. */
    private boolean pause() {
        try {
            wait();
            return false;
        } catch (InterruptedException interrupted) {
            return true;
        }
    }
}
