#include <stdatomic.h>
#include <unistd.h>

static atomic_int waiting, is_released;

int waiters(void) { return waiting; }
void release(void) { is_released = 1; }

/* Returns only if another thread gets to run meanwhile. */
int wait_then_call(int *elements, int (*f)(int)) {
    waiting++;
    while (!is_released) usleep(1000);
    return f(elements[0]) + elements[1];
}
