package plugbus.host;

import java.util.logging.Handler;
import java.util.logging.Level;
import java.util.logging.LogRecord;
import java.util.logging.Logger;
import java.util.logging.SimpleFormatter;
import plugbus.Api;

/** Makes log lines of java.util.logging. That creates this as its configuration, on first use. */
public final class Logging {

    public Logging() {
        Logger.getLogger("").addHandler(new ToHost());
    }

    private static final class ToHost extends Handler {

        @Override
        public void publish(LogRecord record) {
            if (!isLoggable(record)) return;
            String level = levelOf(record.getLevel().intValue());
            String message = new SimpleFormatter().formatMessage(record);
            try {
                if (record.getThrown() == null) Plugin.api.log(level, message);
                else Plugin.api.log(level, message + ":", record.getThrown());
            } catch (Api.HostException unloaded) {
                Output.DIRECT.println(message);
            }
        }

        private static String levelOf(int severity) {
            if (severity >= Level.SEVERE.intValue()) return "ERROR";
            if (severity >= Level.WARNING.intValue()) return "WARN";
            return severity >= Level.INFO.intValue() ? "INFO" : "DEBUG";
        }

        @Override
        public void flush() {}

        @Override
        public void close() {}
    }
}
