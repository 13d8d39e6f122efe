package plugbus.compiler;

import com.sun.source.tree.BlockTree;
import com.sun.source.tree.CompilationUnitTree;
import com.sun.source.tree.DoWhileLoopTree;
import com.sun.source.tree.EnhancedForLoopTree;
import com.sun.source.tree.ForLoopTree;
import com.sun.source.tree.Tree;
import com.sun.source.tree.WhileLoopTree;
import com.sun.source.util.JavacTask;
import com.sun.source.util.SourcePositions;
import com.sun.source.util.TreeScanner;
import com.sun.source.util.Trees;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.regex.Pattern;
import javax.tools.Diagnostic;
import javax.tools.DiagnosticCollector;
import javax.tools.JavaCompiler;
import javax.tools.JavaFileManager;
import javax.tools.JavaFileObject;

/** Has each loop of a source look at the time, so that it can be stopped. Lines keep their numbers. */
final class LoopChecks extends TreeScanner<Void, Void> {

    /** By an import, since a variable could hide the first word of a full name. */
    private static final String IMPORT = "import static plugbus.host.Stopwatch.$checkTime; ";

    private static final String CHECK = "$checkTime();";
    private static final Pattern MAY_LOOP = Pattern.compile("\\b(for|while)\\b");

    private final TreeMap<Long, String> insertions = new TreeMap<>();
    private final CompilationUnitTree unit;
    private final SourcePositions positions;

    private LoopChecks(CompilationUnitTree unit, SourcePositions positions) {
        this.unit = unit;
        this.positions = positions;
    }

    /** A source with a syntax error is left as it is, for the compiler to explain. */
    static String addTo(String text, JavaCompiler compiler, JavaFileManager files) {
        if (!MAY_LOOP.matcher(text).find()) return text;
        DiagnosticCollector<JavaFileObject> problems = new DiagnosticCollector<>();
        List<SourceFile> source = List.of(new SourceFile("Source.java", null, () -> text));
        JavacTask task = (JavacTask) compiler.getTask(
            null,
            files,
            problems,
            List.of("-proc:none"),
            null,
            source
        );
        try {
            CompilationUnitTree unit = task.parse().iterator().next();
            if (
                problems
                    .getDiagnostics()
                    .stream()
                    .anyMatch(each -> each.getKind() == Diagnostic.Kind.ERROR)
            ) {
                return text;
            }
            return new LoopChecks(unit, Trees.instance(task).getSourcePositions()).rewrite(text);
        } catch (IOException error) {
            throw new UncheckedIOException(error);
        }
    }

    private String rewrite(String text) {
        scan(unit, null);
        if (insertions.isEmpty()) return text;
        long afterPackage =
            unit.getPackage() == null ? 0 : positions.getEndPosition(unit, unit.getPackage());
        insertions.put(afterPackage, IMPORT);
        StringBuilder result = new StringBuilder(text);
        for (Map.Entry<Long, String> each : insertions.descendingMap().entrySet()) {
            result.insert(each.getKey().intValue(), each.getValue());
        }
        return result.toString();
    }

    @Override
    public Void scan(Tree tree, Void nothing) {
        Tree body = bodyOf(tree);
        if (body instanceof BlockTree) insert(positions.getStartPosition(unit, body) + 1, CHECK);
        else if (body != null) {
            insert(positions.getStartPosition(unit, body), "{" + CHECK);
            insert(positions.getEndPosition(unit, body), "}");
        }
        return super.scan(tree, nothing);
    }

    private void insert(long position, String text) {
        insertions.merge(position, text, String::concat);
    }

    private static Tree bodyOf(Tree tree) {
        if (tree instanceof WhileLoopTree loop) return loop.getStatement();
        if (tree instanceof DoWhileLoopTree loop) return loop.getStatement();
        if (tree instanceof ForLoopTree loop) return loop.getStatement();
        return tree instanceof EnhancedForLoopTree loop ? loop.getStatement() : null;
    }
}
