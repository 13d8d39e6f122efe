package plugbus.host;

import java.lang.reflect.InvocationTargetException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletionException;
import plugbus.Api;

/** Puts an exception into words, with the plugin's file and line, and without our own frames. */
record Failures(PluginClasses classes) {
    private static final int MOST_FRAMES = 30;
    private static final int MOST_CAUSES = 8;

    record Failure(String message, String location, String trace) {
        Map<String, Object> toMap() {
            Map<String, Object> map = new HashMap<>(Map.of("message", message, "trace", trace));
            if (location != null) map.put("location", location);
            return map;
        }
    }

    /** Without the exceptions that only carry it. */
    static Throwable unwrap(Throwable error) {
        boolean isWrapper =
            error instanceof CompletionException ||
            error instanceof InvocationTargetException ||
            error instanceof ExceptionInInitializerError;
        return isWrapper && error.getCause() != null ? unwrap(error.getCause()) : error;
    }

    Failure of(Throwable thrown) {
        Throwable error = unwrap(thrown);
        String location = null;
        List<String> parts = new ArrayList<>();
        for (
            Throwable each = error;
            each != null && parts.size() < MOST_CAUSES;
            each = each.getCause()
        ) {
            if (location == null) location = locate(each.getStackTrace());
            parts.add(headline(each) + trace(each.getStackTrace()));
        }
        // A lambda's casts have no frame of their own.
        boolean isParameter = error instanceof ClassCastException && location == null;
        String message = isParameter ? misfit(error) : headline(error);
        return new Failure(message, location, String.join("\nCaused by: ", parts));
    }

    private static String misfit(Throwable error) {
        String gist = String.valueOf(error.getMessage()).replaceAll(
            "class |java\\.lang\\.| \\(.*",
            ""
        );
        return "an argument does not fit its parameter: " + gist + " (numbers are Long or Double)";
    }

    private static String headline(Throwable error) {
        String message = error.getMessage();
        if (
            error instanceof Api.HostException || error instanceof Stopwatch.TimedOut
        ) return message;
        String type = error.getClass().getName().replace("java.lang.", "");
        return message == null ? type : type + ": " + message;
    }

    String locate(StackTraceElement[] stack) {
        for (StackTraceElement frame : ofThisCommand(stack)) {
            String place = classes.placeOf(frame);
            if (place != null) return place;
        }
        return null;
    }

    /** Each line begins with a line break. */
    String trace(StackTraceElement[] stack) {
        List<String> lines = new ArrayList<>();
        int upToOwn = 0;
        for (StackTraceElement frame : ofThisCommand(stack)) {
            if (frame.getClassName().startsWith("plugbus.")) continue;
            String place = classes.placeOf(frame);
            String method = frame.getClassName() + "." + frame.getMethodName();
            lines.add("\n  at " + (place == null ? frame : method + "(" + place + ")"));
            if (place != null) upToOwn = lines.size();
        }
        int count = upToOwn > 0 ? upToOwn : lines.size();
        String more = count > MOST_FRAMES ? "\n  ... " + (count - MOST_FRAMES) + " more" : "";
        return String.join("", lines.subList(0, Math.min(count, MOST_FRAMES))) + more;
    }

    /** Further down is another handler, which has only sent the event. */
    private static List<StackTraceElement> ofThisCommand(StackTraceElement[] stack) {
        int end = 0;
        while (end < stack.length && !stack[end].getClassName().equals(Plugin.class.getName()))
            end++;
        return List.of(stack).subList(0, end);
    }
}
