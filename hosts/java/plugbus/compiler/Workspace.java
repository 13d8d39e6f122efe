package plugbus.compiler;

import java.io.ByteArrayOutputStream;
import java.io.File;
import java.io.IOException;
import java.io.OutputStream;
import java.util.ArrayList;
import java.util.Base64;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Function;
import javax.tools.FileObject;
import javax.tools.ForwardingJavaFileManager;
import javax.tools.JavaFileManager;
import javax.tools.JavaFileObject;
import javax.tools.SimpleJavaFileObject;
import javax.tools.StandardLocation;

/** The compiler's files for one plugin: helpers from the host, and classes in memory. */
final class Workspace extends ForwardingJavaFileManager<JavaFileManager> {

    /** Each has a name, its source file and its code in base64. */
    final List<Map<String, String>> classes = new ArrayList<>();

    private final Function<String, List<SourceFile>> helpersInPackage;

    Workspace(JavaFileManager standard, Function<String, List<SourceFile>> helpersInPackage) {
        super(standard);
        this.helpersInPackage = helpersInPackage;
    }

    @Override
    public boolean hasLocation(Location location) {
        return location == StandardLocation.SOURCE_PATH || super.hasLocation(location);
    }

    @Override
    public Iterable<JavaFileObject> list(
        Location location,
        String packageName,
        Set<JavaFileObject.Kind> kinds,
        boolean recurse
    ) throws IOException {
        if (location != StandardLocation.SOURCE_PATH) return super.list(
            location,
            packageName,
            kinds,
            recurse
        );
        return List.copyOf(helpersInPackage.apply(packageName));
    }

    @Override
    public String inferBinaryName(Location location, JavaFileObject file) {
        return file instanceof SourceFile source
            ? source.className
            : super.inferBinaryName(location, file);
    }

    @Override
    public JavaFileObject getJavaFileForOutput(
        Location location,
        String name,
        JavaFileObject.Kind kind,
        FileObject source
    ) {
        return new SimpleJavaFileObject(new File(name + kind.extension).toURI(), kind) {
            @Override
            public OutputStream openOutputStream() {
                return new ByteArrayOutputStream() {
                    @Override
                    public void close() {
                        String code = Base64.getEncoder().encodeToString(toByteArray());
                        classes.add(
                            Map.of("name", name, "file", ((SourceFile) source).shown, "code", code)
                        );
                    }
                };
            }
        };
    }
}
