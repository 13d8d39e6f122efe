package plugbus.host;

import java.util.HashMap;
import java.util.IdentityHashMap;
import java.util.Map;
import java.util.function.Supplier;

/** The plugin's functions that the host knows, by number. */
final class Functions {

    private final Map<Object, Long> numbers = new IdentityHashMap<>();
    private final Map<Object, Object> byNumber = new HashMap<>();
    private long lastNumber;

    /** The number is taken as the request is sent. Until then the host may still have it forgotten. */
    Object encode(Object function) {
        if (!Values.isFunction(function)) return Values.encode(function);
        return (Supplier<Object>) () -> Map.of("function", numberOf(function));
    }

    synchronized Object get(Object number) {
        return byNumber.get(number);
    }

    synchronized void forget(Object number) {
        numbers.remove(byNumber.remove(number));
    }

    private synchronized Long numberOf(Object function) {
        Long number = numbers.get(function);
        if (number == null) {
            number = ++lastNumber;
            numbers.put(function, number);
            byNumber.put(number, function);
        }
        return number;
    }
}
