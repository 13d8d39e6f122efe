package plugbus.host;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.ByteArrayOutputStream;
import java.io.FileDescriptor;
import java.io.FileInputStream;
import java.io.FileOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.lang.reflect.Field;

/** Lines to and from the host. The process ends when the host has gone. */
final class Channel {

    private final InputStream in;
    private final OutputStream out;
    private final byte[] buffer = new byte[64 * 1024];
    private int start;
    private int end;

    /** On Windows, Java has no way to descriptor 3, and then it is standard input and output. */
    Channel() throws ReflectiveOperationException {
        boolean usesStdio = Boolean.getBoolean("plugbus.stdio");
        FileDescriptor third = usesStdio ? null : descriptor(3);
        in = new FileInputStream(usesStdio ? FileDescriptor.in : third);
        out = new FileOutputStream(usesStdio ? FileDescriptor.out : third);
        System.setIn(InputStream.nullInputStream());
    }

    private static FileDescriptor descriptor(int number) throws ReflectiveOperationException {
        FileDescriptor descriptor = new FileDescriptor();
        Field field = FileDescriptor.class.getDeclaredField("fd");
        field.setAccessible(true);
        field.setInt(descriptor, number);
        return descriptor;
    }

    synchronized void send(StringBuilder line) {
        try {
            out.write(line.append('\n').toString().getBytes(UTF_8));
        } catch (IOException hostHasGone) {
            Runtime.getRuntime().halt(0);
        }
    }

    String receive() {
        ByteArrayOutputStream earlier = null;
        for (; ; fill()) {
            int from = start;
            while (start < end && buffer[start] != '\n') start++;
            int length = start - from;
            boolean isWhole = start++ < end;
            if (isWhole && earlier == null) return new String(buffer, from, length, UTF_8);
            if (length > 0 && earlier == null) earlier = new ByteArrayOutputStream();
            if (length > 0) earlier.write(buffer, from, length);
            if (isWhole) return earlier.toString(UTF_8);
        }
    }

    private void fill() {
        start = 0;
        try {
            end = in.read(buffer);
        } catch (IOException hostHasGone) {
            end = -1;
        }
        if (end < 0) Runtime.getRuntime().halt(0);
    }
}
