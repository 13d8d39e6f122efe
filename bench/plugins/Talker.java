// Does what talker.c does, and computes on request.
import plugbus.Api;

class Talker {

    private static long heard;

    public static void start(Api api) {
        String name = api.config("name");
        api.on(name + ".hear", (event, payload) -> heard++);
        api.on(name + ".speak", (String event, String order) -> {
            String[] parts = order.split(" ");
            String text = "x".repeat(Integer.parseInt(parts[2]));
            for (int left = Integer.parseInt(parts[1]); left > 0; left--) api.send(parts[0], text);
        });
        api.on(name + ".report", (event, payload) -> api.store("heard", heard));

        int[] ones = new int[100_000];
        java.util.Arrays.fill(ones, 1);
        api.provide(name + ".sum", (Long rounds) -> {
            long total = 0;
            for (long round = 0; round < rounds; round++) total += sum(ones);
            return total / ones.length;
        });
    }

    private static int sum(int[] numbers) {
        int sum = 0;
        for (int each : numbers) sum += each;
        return sum;
    }
}
