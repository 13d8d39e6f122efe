package plugbus.compiler;

import java.io.File;
import java.io.IOException;
import java.io.Writer;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import javax.tools.Diagnostic;
import javax.tools.DiagnosticCollector;
import javax.tools.JavaCompiler;
import javax.tools.JavaFileObject;
import javax.tools.StandardJavaFileManager;
import javax.tools.StandardLocation;
import javax.tools.ToolProvider;
import plugbus.host.Connection;
import plugbus.host.Json;

/** The main class of the process that compiles all plugins. Its one command is `compile`. */
public final class Compiler {

    private static final List<String> OPTIONS = List.of(
        "-g",
        "-parameters",
        "-nowarn",
        "-proc:none",
        "-Xprefer:source",
        "-Xmaxerrs",
        "10",
        // Joining strings by invokedynamic costs each plugin's start 30 ms.
        "-XDstringConcat=inline"
    );

    private final JavaCompiler javac = ToolProvider.getSystemJavaCompiler();
    private final Connection connection;
    private final Object id;
    private final boolean checksLoops;
    private final StandardJavaFileManager files;

    private Compiler(Connection connection, Object id, boolean checksLoops) {
        this.connection = connection;
        this.id = id;
        this.checksLoops = checksLoops;
        files = javac.getStandardFileManager(null, Locale.ROOT, null);
    }

    public static void main(String[] args) throws ReflectiveOperationException {
        Connection connection = new Connection();
        connection.serve((command, given) -> {
            Map<String, Object> job = Json.cast(given.get(1));
            try {
                return new Compiler(
                    connection,
                    given.get(0),
                    (Boolean) job.get("checksLoops")
                ).compile((String) job.get("file"), Json.cast(job.get("classPath")));
            } catch (IOException | RuntimeException error) {
                return Map.of("failure", Map.of("message", "the compiler failed: " + error));
            }
        });
    }

    private Map<String, Object> compile(String file, List<String> classPath) throws IOException {
        DiagnosticCollector<JavaFileObject> problems = new DiagnosticCollector<>();
        try (Workspace workspace = new Workspace(files, this::helpersIn)) {
            files.setLocation(
                StandardLocation.CLASS_PATH,
                classPath.stream().map(File::new).toList()
            );
            List<SourceFile> own = List.of(sourceFile(file, null));
            if (
                javac.getTask(Writer.nullWriter(), workspace, problems, OPTIONS, null, own).call()
            ) {
                return Connection.answer(workspace.classes);
            }
        }
        return Map.of("failure", failureOf(problems.getDiagnostics()));
    }

    private List<SourceFile> helpersIn(String packageName) {
        Map<String, String> paths = Json.cast(connection.ask(id, "list", packageName));
        List<SourceFile> helpers = new ArrayList<>();
        paths.forEach((className, path) -> helpers.add(sourceFile(path, className)));
        return helpers;
    }

    private SourceFile sourceFile(String path, String className) {
        return new SourceFile(path, className, () -> {
            String text = (String) connection.ask(id, "read", path);
            return checksLoops ? LoopChecks.addTo(text, javac, files) : text;
        });
    }

    /** The gist of the first error is the message. Its details and any other errors are the trace. */
    private static Map<String, String> failureOf(
        List<Diagnostic<? extends JavaFileObject>> problems
    ) {
        List<Diagnostic<? extends JavaFileObject>> errors = problems
            .stream()
            .filter(each -> each.getKind() == Diagnostic.Kind.ERROR)
            .toList();
        List<String> lines = new ArrayList<>(messageOf(errors.get(0)).lines().toList());
        String gist = lines.remove(0);
        for (Diagnostic<? extends JavaFileObject> other : errors.subList(1, errors.size())) {
            lines.add(placeOf(other) + ": " + messageOf(other));
        }
        return Map.of(
            "message",
            gist,
            "location",
            placeOf(errors.get(0)),
            "trace",
            String.join("\n", lines)
        );
    }

    private static String placeOf(Diagnostic<? extends JavaFileObject> error) {
        return error.getSource() instanceof SourceFile source
            ? source.shown + ":" + error.getLineNumber()
            : "";
    }

    private static String messageOf(Diagnostic<? extends JavaFileObject> error) {
        return error
            .getMessage(Locale.ROOT)
            .replaceFirst("\\R +symbol: +", ": ")
            .replace("java.lang.", "");
    }
}
