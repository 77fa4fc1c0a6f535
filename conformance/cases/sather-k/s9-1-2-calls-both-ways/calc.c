#include <stdint.h>

int CALC_weight(int n);

int64_t CALC_sum(const int *numbers, int count) {
    int64_t sum = 0;
    for (int i = 0; i < count; i++) sum += CALC_weight(numbers[i]);
    return sum;
}

void CALC_shout(char *text) {
    for (; *text; text++) *text -= 'a' - 'A';
}

void CALC_negate(int16_t *n) { *n = -*n; }
