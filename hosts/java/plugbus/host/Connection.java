package plugbus.host;

import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Set;
import plugbus.Api;

/** The child's side of the protocol: obeys the host's commands, and makes requests meanwhile. */
public final class Connection {

    private static final int VERSION = 1;
    private static final int SPARE_FRAMES = 500;
    /** They may set off handlers, or the host takes them for a part of the handler that runs. */
    private static final Set<String> RUN_CODE = Set.of(
        "send",
        "call",
        "filter",
        "collect",
        "callAsync",
        "filterAsync",
        "collectAsync",
        "sleep",
        "wait",
        "dependency",
        "loadPlugin",
        "unloadPlugin"
    );

    /** Gives the answer to a command. It does not throw. */
    public interface Commands {
        Map<String, Object> obey(String command, List<Object> args);
    }

    final Turns turns;
    private final Channel channel = new Channel();
    private Commands commands;
    private volatile Throwable lostPlace;

    public Connection() throws ReflectiveOperationException {
        turns = new Turns(channel);
    }

    public static Map<String, Object> answer(Object value) {
        return Collections.singletonMap("value", value);
    }

    /** Never returns. */
    public void serve(Commands commands) {
        this.commands = commands;
        try {
            for (; ; Thread.interrupted()) obey(Json.cast(Json.read(channel.receive())));
        } catch (RuntimeException | Error error) {
            giveUp(error);
        }
    }

    /** The value of the reply. Throws for a refusal. */
    public Object ask(Object... request) {
        Map<String, Object> reply = exchange(Arrays.asList(request));
        if (!(reply.get("refused") instanceof String reason)) return reply.get("value");
        if (Boolean.TRUE.equals(reply.get("badArgument"))) throw new IllegalArgumentException(
            reason
        );
        throw new Api.HostException(reason);
    }

    private Map<String, Object> exchange(List<Object> request) {
        descend(SPARE_FRAMES);
        Turns.Turn turn = turns.take(!RUN_CODE.contains(request.get(1)));
        if (turn == null) return Map.of("refused", "the plugin has been unloaded");
        if (lostPlace != null) giveUp(lostPlace);
        try {
            Stopwatch.Lap lap = Stopwatch.pause();
            channel.send(Json.write(request, new StringBuilder()));
            Object message;
            while ((message = Json.read(channel.receive())) instanceof List<?>)
                obey(Json.cast(message));
            Map<String, Object> reply = Json.cast(message);
            if (lap != null) Stopwatch.resume(lap, reply);
            return reply;
        } catch (RuntimeException | Error error) {
            // The next request would get this one's reply.
            lostPlace = error;
            throw error;
        } finally {
            turns.giveBack(turn);
        }
    }

    /** Lets an endless recursion overflow here, and not between a request and its reply. */
    private static void descend(int frames) {
        if (frames > 0) descend(frames - 1);
    }

    private void obey(List<Object> message) {
        String command = (String) message.get(0);
        if (command.equals("quit")) {
            turns.close();
            System.exit(0);
        }
        turns.begin();
        if (command.equals("serve_threads")) turns.invite();
        Map<String, Object> answer = command.equals("hello")
            ? answer(VERSION)
            : commands.obey(command, message.subList(1, message.size()));
        if (lostPlace != null) giveUp(lostPlace);
        turns.end();
        channel.send(Json.write(answer, new StringBuilder()));
    }

    private static void giveUp(Throwable error) {
        error.printStackTrace(Output.DIRECT);
        Runtime.getRuntime().halt(1);
    }
}
