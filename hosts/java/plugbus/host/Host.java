package plugbus.host;

import java.util.Arrays;
import plugbus.Api;

/** Makes one plugin's requests. */
record Host(Connection connection, Functions functions, Object plugin) {
    /** An argument that is ready for the protocol. */
    private record Encoded(Object form) {}

    /** `first`, and then `rest`. Java passes a lone null for the rest as no array at all. */
    static Object[] join(Object[] rest, Object... first) {
        Object[] all = Arrays.copyOf(first, first.length + (rest == null ? 1 : rest.length));
        if (rest != null) System.arraycopy(rest, 0, all, first.length, rest.length);
        return all;
    }

    Turns turns() {
        return connection.turns;
    }

    /** Marks an argument as a function. Anywhere else, one is no value. */
    Object function(Object function) {
        return new Encoded(functions.encode(function));
    }

    /** An operation that the plugin asks for. */
    <T> T perform(String operation, Object... args) {
        Stopwatch.check();
        Object[] request = join(args, plugin, operation);
        for (int at = 2; at < request.length; at++) {
            request[at] =
                request[at] instanceof Encoded ready ? ready.form : Values.encode(request[at]);
        }
        return Json.cast(Values.decode(connection.ask(request)));
    }

    /** A request of our own, with encoded arguments. False if the plugin has been unloaded. */
    boolean tell(String operation, Object... args) {
        try {
            connection.ask(join(args, plugin, operation));
            return true;
        } catch (Api.HostException | IllegalArgumentException refused) {
            return false;
        }
    }
}
