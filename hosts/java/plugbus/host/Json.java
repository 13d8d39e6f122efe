package plugbus.host;

import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Supplier;

/** Reads and writes the protocol's JSON, which the JDK cannot. It reads only what the host wrote. */
public final class Json {

    static final long LARGEST_EXACT = 1L << 53;

    private final String text;
    private int at;

    private Json(String text) {
        this.text = text;
    }

    static Object read(String text) {
        return new Json(text).value();
    }

    /** A Supplier stands for what it gives at this moment. */
    static StringBuilder write(Object value, StringBuilder out) {
        if (value instanceof String string) return quote(string, out);
        if (value instanceof Supplier<?> late) return write(late.get(), out);
        String separator = "";
        if (value instanceof List<?> list) {
            out.append('[');
            for (Object item : list) {
                write(item, out.append(separator));
                separator = ",";
            }
            return out.append(']');
        }
        if (value instanceof Map<?, ?> map) {
            out.append('{');
            for (Map.Entry<?, ?> entry : map.entrySet()) {
                write(entry.getValue(), write(entry.getKey(), out.append(separator)).append(':'));
                separator = ",";
            }
            return out.append('}');
        }
        return out.append(value);
    }

    static StringBuilder quote(String string, StringBuilder out) {
        out.append('"');
        int plainFrom = 0;
        for (int index = 0; index < string.length(); index++) {
            char each = string.charAt(index);
            // Half a surrogate pair has no UTF-8 form, and is for the host to repair.
            boolean isSpecial = each < ' ' || Character.isSurrogate(each);
            if (!isSpecial && each != '"' && each != '\\') continue;
            out.append(string, plainFrom, index).append('\\');
            if (isSpecial) out.append('u').append(Integer.toHexString(0x10000 | each), 1, 5);
            else out.append(each);
            plainFrom = index + 1;
        }
        return out.append(plainFrom == 0 ? string : string.substring(plainFrom)).append('"');
    }

    /** For what is known to have that form. */
    @SuppressWarnings("unchecked")
    public static <T> T cast(Object value) {
        return (T) value;
    }

    private Object value() {
        return switch (text.charAt(at)) {
            case '"' -> string();
            case '[' -> list();
            case '{' -> map();
            case 't' -> word("true", true);
            case 'f' -> word("false", false);
            case 'n' -> word("null", null);
            default -> number();
        };
    }

    private Object word(String spelling, Object meaning) {
        at += spelling.length();
        return meaning;
    }

    private List<Object> list() {
        List<Object> list = new ArrayList<>();
        for (at++; goesOnUntil(']'); ) list.add(value());
        return list;
    }

    private Map<String, Object> map() {
        Map<String, Object> map = new LinkedHashMap<>();
        for (at++; goesOnUntil('}'); ) {
            String key = string();
            at++;
            map.put(key, value());
        }
        return map;
    }

    private boolean goesOnUntil(char end) {
        char next = text.charAt(at);
        if (next == ',' || next == end) at++;
        return next != end;
    }

    private Object number() {
        int start = at;
        while (at < text.length() && ",]}".indexOf(text.charAt(at)) < 0) at++;
        double number = Double.parseDouble(text.substring(start, at));
        if (number == Math.rint(number) && Math.abs(number) <= LARGEST_EXACT) return (long) number;
        return number;
    }

    private String string() {
        StringBuilder unescaped = null;
        int plainFrom = ++at;
        for (char each; (each = text.charAt(at++)) != '"'; ) {
            if (each != '\\') continue;
            if (unescaped == null) unescaped = new StringBuilder();
            unescaped.append(text, plainFrom, at - 1).append(escaped());
            plainFrom = at;
        }
        String rest = text.substring(plainFrom, at - 1);
        return unescaped == null ? rest : unescaped.append(rest).toString();
    }

    private char escaped() {
        char letter = text.charAt(at++);
        if (letter == 'u') return (char) Integer.parseInt(text, at, (at += 4), 16);
        int known = "bfnrt".indexOf(letter);
        return known < 0 ? letter : "\b\f\n\r\t".charAt(known);
    }
}
