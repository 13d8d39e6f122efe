package plugbus.compiler;

import java.io.File;
import java.util.function.Supplier;
import javax.tools.SimpleJavaFileObject;

/** A file whose text comes from the host, and only if the compiler needs it. */
final class SourceFile extends SimpleJavaFileObject {

    /** Its path from the host folder. */
    final String shown;
    /** Null for the plugin's own file, whose class may have any name, as with `java Hello.java`. */
    final String className;

    private final Supplier<String> reader;
    private String text;

    SourceFile(String shown, String className, Supplier<String> reader) {
        super(new File(shown).toURI(), Kind.SOURCE);
        this.shown = shown;
        this.className = className;
        this.reader = reader;
    }

    @Override
    public String getCharContent(boolean ignoreEncodingErrors) {
        if (text == null) text = reader.get();
        return text;
    }

    @Override
    public boolean isNameCompatible(String simpleName, Kind kind) {
        boolean isPluginsOwn = className == null && !simpleName.endsWith("-info");
        return isPluginsOwn ? kind == Kind.SOURCE : super.isNameCompatible(simpleName, kind);
    }
}
