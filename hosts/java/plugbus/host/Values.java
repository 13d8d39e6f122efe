package plugbus.host;

import java.lang.reflect.Array;
import java.util.ArrayList;
import java.util.Base64;
import java.util.List;
import java.util.Map;
import plugbus.Api;

/** Turns Java's values into the protocol's, and back. */
final class Values {

    private static final int MAX_NESTING = 64;
    private static final int MAX_SIZE = 16 << 20;

    /** Something that is no value. The host words the error. */
    private static final class Foreign extends Exception {

        private static final long serialVersionUID = 1;

        /** Null for a flaw of the whole. */
        private String path;

        Foreign(String description, String path) {
            super(description, null, false, false);
            this.path = path;
        }
    }

    private final StringBuilder json = new StringBuilder();
    /** Bytes count as what they are, and not as their longer base64. */
    private long uncounted;

    private Values() {}

    static Object encode(Object value) {
        if (value instanceof CharSequence || value instanceof Character) return text(
            value.toString()
        );
        Values values = new Values();
        try {
            Object mask = values.write(value, 0);
            if (value == null || value instanceof Number || value instanceof Boolean) return value;
            String json = values.json.toString();
            return mask == null ? Map.of("json", json) : Map.of("json", json, "bytes", mask);
        } catch (Foreign foreign) {
            String place =
                foreign.path == null || foreign.path.isEmpty()
                    ? ""
                    : " at " + foreign.path.replaceFirst("^\\.", "");
            return Map.of("foreign", foreign.getMessage() + place);
        }
    }

    /** Enough for the host to refuse it, since a line of any length would end our process. */
    private static String text(String text) {
        return text.length() > MAX_SIZE ? text.substring(0, MAX_SIZE + 1) : text;
    }

    static Object decode(Object encoded) {
        if (!(encoded instanceof Map<?, ?> data)) return encoded;
        return withBytes(Json.read((String) data.get("json")), data.get("bytes"));
    }

    private static Object withBytes(Object plain, Object mask) {
        if (mask == null) return plain;
        if (mask instanceof Boolean) return Base64.getDecoder().decode((String) plain);
        for (List<Object> place : Json.<List<List<Object>>>cast(mask)) {
            if (place.get(0) instanceof Long index) {
                List<Object> list = Json.cast(plain);
                list.set(index.intValue(), withBytes(list.get(index.intValue()), place.get(1)));
            } else {
                Map<Object, Object> map = Json.cast(plain);
                map.put(place.get(0), withBytes(map.get(place.get(0)), place.get(1)));
            }
        }
        return plain;
    }

    /** Returns the mask that says where its bytes are, or null. */
    private Object write(Object value, int depth) throws Foreign {
        Object mask = null;
        if (value == null || value instanceof Boolean) json.append(value);
        else if (value instanceof Number number) writeNumber(number);
        else if (value instanceof CharSequence || value instanceof Character) {
            Json.quote(text(value.toString()), json);
        } else if (value instanceof byte[] bytes) mask = writeBytes(bytes);
        else if (
            value instanceof Map<?, ?> || value instanceof List<?> || value.getClass().isArray()
        ) {
            mask = writeContainer(value, depth);
        } else throw new Foreign(describe(value), "");
        if (json.length() - uncounted > MAX_SIZE) throw tooLarge();
        return mask;
    }

    private void writeNumber(Number number) throws Foreign {
        if (number instanceof Double || number instanceof Float) {
            if (!Double.isFinite(number.doubleValue())) throw new Foreign(
                "the number " + number,
                ""
            );
        } else if (number instanceof Long whole) {
            if (whole == Long.MAX_VALUE || (long) whole.doubleValue() != whole) {
                throw new Foreign(
                    "the integer " + whole + ", which a double cannot hold exactly",
                    ""
                );
            }
        } else if (
            !(number instanceof Integer || number instanceof Short || number instanceof Byte)
        ) {
            throw new Foreign(describe(number), "");
        }
        json.append(number);
    }

    private Object writeBytes(byte[] bytes) throws Foreign {
        if (bytes.length > MAX_SIZE) throw tooLarge();
        String base64 = Base64.getEncoder().encodeToString(bytes);
        json.append('"').append(base64).append('"');
        uncounted += base64.length() + 2 - bytes.length;
        return true;
    }

    private Object writeContainer(Object container, int depth) throws Foreign {
        if (depth == MAX_NESTING) {
            throw new Foreign("a cycle, or data nested past the limit of " + MAX_NESTING, null);
        }
        List<Object> mask = new ArrayList<>(0);
        int count = 0;
        json.append(container instanceof Map ? '{' : '[');
        if (container instanceof Map<?, ?> map) {
            for (Map.Entry<?, ?> entry : map.entrySet()) {
                if (!(entry.getKey() instanceof String key)) {
                    throw new Foreign("a map with " + describe(entry.getKey()) + " for a key", "");
                }
                writeMember(count++, key, entry.getValue(), depth, mask);
            }
        } else if (container instanceof List<?> list) {
            for (Object item : list) writeMember(count, count++, item, depth, mask);
        } else {
            for (; count < Array.getLength(container); count++) {
                writeMember(count, count, Array.get(container, count), depth, mask);
            }
        }
        json.append(container instanceof Map ? '}' : ']');
        return mask.isEmpty() ? null : mask;
    }

    private void writeMember(int position, Object key, Object value, int depth, List<Object> mask)
        throws Foreign {
        if (position > 0) json.append(',');
        if (key instanceof String name) Json.quote(name, json).append(':');
        try {
            Object inner = write(value, depth + 1);
            if (inner != null) mask.add(List.of(key, inner));
        } catch (Foreign foreign) {
            boolean isWord = key instanceof String name && name.matches("[a-zA-Z_]\\w*");
            String step = isWord
                ? "." + key
                : Json.write(List.of(key), new StringBuilder()).toString();
            if (foreign.path != null) foreign.path = step + foreign.path;
            throw foreign;
        }
    }

    private static Foreign tooLarge() {
        return new Foreign("data over the limit of 16 MiB", null);
    }

    private static String describe(Object value) {
        if (value == null) return "null";
        boolean isLambda = value.getClass().isHidden();
        return isLambda || isFunction(value) ? "a function" : "a " + value.getClass().getName();
    }

    static boolean isFunction(Object value) {
        return (
            value instanceof Api.Handler<?> ||
            value instanceof Api.Function ||
            value instanceof Api.Action
        );
    }
}
