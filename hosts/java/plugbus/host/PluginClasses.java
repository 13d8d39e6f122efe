package plugbus.host;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.io.File;
import java.io.IOException;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.net.MalformedURLException;
import java.net.URL;
import java.util.ArrayList;
import java.util.Base64;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.jar.JarEntry;
import java.util.jar.JarFile;
import plugbus.Api;

/** The plugin's own classes: those that the host has had compiled, or those of its jar. */
final class PluginClasses extends ClassLoader {

    private static final String START = "public static void start(Api api)";
    private static final String START_DESCRIPTOR = "(Lplugbus/Api;)V";

    /** The plugin's file, as messages show it. */
    private final String shown;
    private final String home;

    private final Map<String, String> codeInBase64 = new HashMap<>();
    private final Map<String, String> files = new HashMap<>();
    /** Those that may have the method start. */
    private final List<String> candidates = new ArrayList<>();

    PluginClasses(String shown, String home) {
        super("plugin", getSystemClassLoader());
        this.shown = shown;
        this.home = home;
    }

    /** Each has a name, its source file and its code. */
    void addCompiled(List<Map<String, String>> classes) {
        for (Map<String, String> each : classes) {
            codeInBase64.put(each.get("name"), each.get("code"));
            files.put(each.get("name"), each.get("file"));
            if (each.get("file").equals(shown)) candidates.add(each.get("name"));
        }
    }

    /** It is on the class path. */
    void addJar(String path) throws IOException {
        try (JarFile jar = new JarFile(path)) {
            for (JarEntry entry : Collections.list(jar.entries())) {
                String file = entry.getName();
                if (!file.endsWith(".class") || file.startsWith("META-INF/")) continue;
                String name = file
                    .substring(0, file.length() - ".class".length())
                    .replace('/', '.');
                // Loading all would need the optional dependencies of each library in it.
                String code = new String(jar.getInputStream(entry).readAllBytes(), ISO_8859_1);
                if (code.contains(START_DESCRIPTOR)) candidates.add(name);
                files.put(name, shown + "/" + file.substring(0, file.lastIndexOf('/') + 1));
            }
            String main =
                jar.getManifest() == null
                    ? null
                    : jar.getManifest().getMainAttributes().getValue("Main-Class");
            if (candidates.contains(main)) candidates.retainAll(List.of(main));
        }
    }

    /** Runs none of the plugin's code. Null for a file without any class. */
    Method findStart() throws ClassNotFoundException {
        List<Method> found = new ArrayList<>();
        for (String name : candidates) {
            for (Method method : Class.forName(name, false, this).getDeclaredMethods()) {
                boolean takesApi = List.of(method.getParameterTypes()).equals(List.of(Api.class));
                boolean isStatic = Modifier.isStatic(method.getModifiers());
                if (method.getName().equals("start") && takesApi && isStatic) found.add(method);
            }
        }
        boolean isSource = shown.endsWith(".java");
        if (found.size() == 1) return found.get(0);
        if (isSource && candidates.isEmpty()) return null;
        if (found.isEmpty()) {
            String advice = isSource
                ? "; if it is a helper, move it into a package, or begin its name with _"
                : "";
            throw new Api.HostException("no class in " + shown + " has " + START + advice);
        }
        List<String> names = found
            .stream()
            .map(each -> each.getDeclaringClass().getName())
            .sorted()
            .toList();
        String advice = isSource ? "" : "; name one as its Main-Class";
        throw new Api.HostException(shown + " has " + START + " in each of " + names + advice);
    }

    /** `file:line`, or null if that is not the plugin's code. */
    String placeOf(StackTraceElement frame) {
        String file = files.get(frame.getClassName());
        if (file == null || frame.getLineNumber() < 0) return null;
        return file + (file.endsWith("/") ? frame.getFileName() : "") + ":" + frame.getLineNumber();
    }

    /** Files beside the source are its resources, as those in a jar are. */
    @Override
    protected URL findResource(String name) {
        File file = new File(home, name);
        try {
            return file.isFile() ? file.toURI().toURL() : null;
        } catch (MalformedURLException impossible) {
            throw new IllegalStateException(impossible);
        }
    }

    /** Its own come first, since a jar beside the source may hold an older build of them. */
    @Override
    protected synchronized Class<?> loadClass(String name, boolean resolve)
        throws ClassNotFoundException {
        String base64 = codeInBase64.get(name);
        if (base64 == null) return super.loadClass(name, resolve);
        Class<?> loaded = findLoadedClass(name);
        if (loaded != null) return loaded;
        byte[] code = Base64.getDecoder().decode(base64);
        return defineClass(name, code, 0, code.length);
    }
}
