package plugbus.host;

import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.MethodType;
import java.lang.invoke.MutableCallSite;
import java.util.Map;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Consumer;

/**
 * Stops a command that is out of time. Java has no safe way to stop a thread, so the compiler puts a
 * check into each loop, and a thread that waits is interrupted. The host kills what neither ends.
 */
public final class Stopwatch {

    private static final long MS = 1_000_000;
    private static final long NO_LIMIT = Long.MAX_VALUE / 4;
    private static final long LONGEST_LEFT_MS = Integer.MAX_VALUE;
    private static final long INTERRUPT_EVERY = 25 * MS;
    private static final long STAY_AWAKE = 50 * MS;
    private static final long CLEAN_UP = 100 * MS;
    private static final long HANGS_AFTER = 500 * MS;
    private static final long LOOK_FOR_HOST_EVERY = 1000 * MS;

    /**
     * All that a loop has to look at, as long as things go well. It is a call site because the JIT
     * takes that for a constant, and compiles again when it changes. A volatile flag can make a loop
     * ten times as slow.
     */
    private static final MutableCallSite ALARM = new MutableCallSite(
        MethodType.methodType(boolean.class)
    );

    private static final MethodHandle SILENT = ALARM.getTarget();
    private static final MethodHandle RINGING = MethodHandles.constant(boolean.class, true);

    /** An Error, so that "catch (Exception e)" lets it pass. */
    static final class TimedOut extends Error {

        private static final long serialVersionUID = 1;

        TimedOut() {
            super("timed out");
        }
    }

    /** The time of one command. */
    static final class Lap {

        private final Thread thread = Thread.currentThread();
        private volatile long deadline;
        private long leftAtPause;
        private boolean isOver;
        private boolean wasInterrupted;
        private boolean wasNamed;

        private boolean wasTold;
        private long toldAt;
        /** For its line, even if the plugin has caught it. */
        TimedOut thrown;

        /** After the first time, `finally` blocks get a moment's peace. */
        private boolean mayTell() {
            if (wasTold) return System.nanoTime() - toldAt > CLEAN_UP;
            toldAt = System.nanoTime();
            return (wasTold = true);
        }

        long left() {
            return deadline - System.nanoTime();
        }
    }

    /** The innermost command, unless it waits for a reply. */
    private static volatile Lap ticking;

    private static volatile boolean hasTicked;
    private static volatile long watchdogWakesAt;
    private static Thread watchdog;

    private Stopwatch() {}

    /** The compiler has each loop of a plugin call this. */
    public static void $checkTime() {
        if (ALARM.getTarget() != SILENT) check();
    }

    static void check() {
        Lap lap = ticking;
        if (lap == null || lap.thread != Thread.currentThread() || lap.left() > 0) return;
        synchronized (lap) {
            // An interrupt that nothing has taken up has told it nothing.
            if (Thread.interrupted() || lap.mayTell()) throw (lap.thrown = new TimedOut());
        }
    }

    /** 0 is no limit. */
    static Lap start(double milliseconds) {
        Lap lap = new Lap();
        run(lap, milliseconds == 0 ? NO_LIMIT : (long) Math.min(milliseconds * MS, NO_LIMIT));
        return lap;
    }

    /** Returns whether it was out of time. */
    static boolean stop(Lap lap) {
        synchronized (lap) {
            lap.isOver = true;
            if (lap.wasInterrupted) Thread.interrupted();
        }
        if (ticking == lap) ticking = null;
        return lap.left() <= 0;
    }

    static Lap pause() {
        Lap lap = ticking;
        ticking = null;
        if (lap != null) lap.leftAtPause = lap.left();
        return lap;
    }

    /** The reply says how much the host has charged for the request. */
    static void resume(Lap lap, Map<String, Object> reply) {
        long left = lap.leftAtPause;
        // The host rounds down, and must not find that we have stopped code in good time.
        if (reply.get("left") instanceof Long ms && ms < LONGEST_LEFT_MS) {
            left = Math.min(left, (ms + 1) * MS);
        }
        synchronized (lap) {
            if (!lap.isOver) run(lap, reply.containsKey("late") ? Math.min(left, 0) : left);
        }
    }

    private static void run(Lap lap, long nanoseconds) {
        long now = System.nanoTime();
        lap.deadline = now + nanoseconds;
        ticking = lap;
        hasTicked = true;
        if (watchdogWakesAt - now > Math.min(nanoseconds, LOOK_FOR_HOST_EVERY)) {
            LockSupport.unpark(watchdog);
        }
    }

    /** `onHang` gets the stack of code that does not stop. */
    static void watch(Consumer<StackTraceElement[]> onHang) {
        watchdog = new Thread(() -> keepWatch(onHang), "plugbus watchdog");
        watchdog.setDaemon(true);
        watchdog.start();
    }

    private static void keepWatch(Consumer<StackTraceElement[]> onHang) {
        ProcessHandle host = ProcessHandle.current().parent().orElse(null);
        for (;;) {
            boolean wasBusy = hasTicked;
            hasTicked = false;
            // Before the look, so that a command which begins after it wakes us.
            watchdogWakesAt = System.nanoTime() + NO_LIMIT;
            Lap lap = ticking;
            // Waking us for each of many quick commands would cost more than they do.
            long left = lap != null ? lap.left() : wasBusy ? STAY_AWAKE : NO_LIMIT;
            MethodHandle alarm = left <= 0 ? RINGING : SILENT;
            if (ALARM.getTarget() != alarm) {
                ALARM.setTarget(alarm);
                MutableCallSite.syncAll(new MutableCallSite[] { ALARM });
            }
            if (left <= 0) interrupt(lap, -left, onHang);
            // An idle process ends with its channel, which a busy one does not read.
            if (lap != null && host != null && !host.isAlive()) Runtime.getRuntime().halt(0);
            long rest = lap == null ? left : Math.min(left, LOOK_FOR_HOST_EVERY);
            if (left <= 0) rest = INTERRUPT_EVERY;
            watchdogWakesAt = System.nanoTime() + rest;
            LockSupport.parkNanos(rest);
        }
    }

    private static void interrupt(Lap lap, long overtime, Consumer<StackTraceElement[]> onHang) {
        synchronized (lap) {
            if (lap.isOver || !lap.mayTell()) return;
            lap.wasInterrupted = true;
            lap.thread.interrupt();
        }
        if (overtime < HANGS_AFTER || lap.wasNamed) return;
        lap.wasNamed = true;
        onHang.accept(lap.thread.getStackTrace());
    }
}
