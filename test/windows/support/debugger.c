// Wine starts this for a process that has crashed, and it ends that process as Windows would after
// a bad pointer. Wine's own debugger hangs now and then; with none, Wine loops on koffi's stack.
#include <stdlib.h>
#include <windows.h>

int main(int count, char** args) {
    if (count < 2) return 2;
    HANDLE crashed = OpenProcess(PROCESS_TERMINATE, FALSE, strtoul(args[1], NULL, 10));
    if (!TerminateProcess(crashed, EXCEPTION_ACCESS_VIOLATION)) return 1;
    return 0;
}
