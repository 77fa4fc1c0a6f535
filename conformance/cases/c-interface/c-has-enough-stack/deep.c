#include <string.h>

/* Uses 4 MB of stack. */
int use_stack(int byte) {
    char block[4 << 20];
    void *(*volatile fill)(void *, int, size_t) = memset;
    fill(block, byte, sizeof block);
    return block[0] + block[sizeof block - 1];
}
