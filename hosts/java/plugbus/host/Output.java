package plugbus.host;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.ByteArrayOutputStream;
import java.io.FileDescriptor;
import java.io.FileOutputStream;
import java.io.OutputStream;
import java.io.PrintStream;

/** Makes log lines of System.out and System.err, in their order among the plugin's other lines. */
final class Output extends OutputStream {

    /** The host logs this too, a moment later. It needs no turn. */
    static final PrintStream DIRECT = new PrintStream(
        new FileOutputStream(FileDescriptor.err),
        true,
        UTF_8
    );

    private static final int LONGEST_LINE = 1 << 20;

    private final Host host;
    private final String level;
    private final ByteArrayOutputStream line = new ByteArrayOutputStream();

    Output(Host host, String level) {
        this.host = host;
        this.level = level;
    }

    PrintStream printer() {
        return new PrintStream(this, false, UTF_8);
    }

    @Override
    public void write(int octet) {
        String whole = null;
        synchronized (line) {
            boolean startsCharacter = (octet & 0xC0) != 0x80;
            if (octet == '\n' || (line.size() >= LONGEST_LINE && startsCharacter)) whole = take();
            if (octet != '\n') line.write(octet);
        }
        if (whole != null) print(whole);
    }

    /** Prints a last line that has no end. */
    void finish() {
        String rest = take();
        if (!rest.isEmpty()) print(rest);
    }

    private String take() {
        synchronized (line) {
            String text = line.toString(UTF_8);
            line.reset();
            return text.endsWith("\r") ? text.substring(0, text.length() - 1) : text;
        }
    }

    private void print(String text) {
        if (!host.tell("print", level, text)) DIRECT.println(text);
    }
}
