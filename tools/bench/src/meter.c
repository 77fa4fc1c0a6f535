/* Runs a command, then adds a last line to standard error: the command's peak resident memory in KB.
 * A child starts with its parent's peak, so the parent that measures it has to be tiny. */
#include <stdio.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

int main(int argc, char **argv) {
    int status;
    struct rusage usage;
    if (argc < 2) return 2;
    if (fork() == 0) {
        execv(argv[1], argv + 1);
        _exit(127);
    }
    if (wait3(&status, 0, &usage) < 0) return 126;
    fprintf(stderr, "\n%ld", usage.ru_maxrss);
    return WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status);
}
