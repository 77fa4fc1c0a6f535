#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

/* Two's complement, least significant limb first. All the numbers share one length, which grows as they do. */
typedef uint64_t *Big;
typedef unsigned __int128 Wide;

static int length = 2;

/* to = a * m + b * n */
static void combine(Big to, const Big a, uint64_t m, const Big b, uint64_t n) {
    Wide carry = 0;
    for (int i = 0; i < length; i++) {
        carry += (Wide)a[i] * m + (Wide)b[i] * n;
        to[i] = carry;
        carry >>= 64;
    }
}

static void multiply(Big a, uint64_t m) {
    Wide carry = 0;
    for (int i = 0; i < length; i++) {
        carry += (Wide)a[i] * m;
        a[i] = carry;
        carry >>= 64;
    }
}

/* to = a - b * n */
static void subtract(Big to, const Big a, const Big b, uint64_t n) {
    uint64_t borrow = 0;
    for (int i = 0; i < length; i++) {
        Wide taken = (Wide)b[i] * n + borrow;
        borrow = (taken >> 64) + (a[i] < (uint64_t)taken);
        to[i] = a[i] - (uint64_t)taken;
    }
}

static int is_negative(const Big a) { return (int64_t)a[length - 1] < 0; }

/* Neither may be negative. */
static int is_less(const Big a, const Big b) {
    int i = length - 1;
    while (i > 0 && a[i] == b[i]) i--;
    return a[i] < b[i];
}

static double leading(const Big a) {
    double value = 0;
    for (int i = length - 1; i >= 0 && i >= length - 4; i--) value = value * 0x1p64 + a[i];
    return value;
}

/* One step of long division: estimates a small quotient, and corrects it by the remainder. */
static int quotient(const Big a, const Big b, Big remainder) {
    int estimate = leading(a) / leading(b);
    subtract(remainder, a, b, estimate);
    return is_negative(remainder) ? estimate - 1 : is_less(remainder, b) ? estimate : estimate + 1;
}

int main(int argc, char **argv) {
    if (argc != 2) return 2;
    int left = atoi(argv[1]), capacity = 2 * left + 16, checksum = 0, last_six = 0;
    Big numerator = calloc(5 * capacity, sizeof *numerator), sum = numerator + capacity;
    Big denominator = sum + capacity, bound = denominator + capacity, remainder = bound + capacity;
    numerator[0] = denominator[0] = 1;
    for (int k = 1; left > 0; k++) {
        if (denominator[length - 1]) {
            sum[length] = is_negative(sum) ? UINT64_MAX : 0;
            length++;
        }
        combine(sum, sum, 2 * k + 1, numerator, 4 * k + 2);
        multiply(denominator, 2 * k + 1);
        multiply(numerator, k);
        if (is_negative(sum) || is_less(sum, numerator)) continue;
        combine(bound, numerator, 3, sum, 1);
        int digit = quotient(bound, denominator, remainder);
        combine(bound, bound, 1, numerator, 1);
        if (digit != quotient(bound, denominator, remainder)) continue;
        checksum = (31 * checksum + digit) % 1000003;
        last_six = (10 * last_six + digit) % 1000000;
        left--;
        subtract(sum, sum, denominator, digit);
        multiply(sum, 10);
        multiply(numerator, 10);
    }
    printf("checksum %d\nlast six %d\n", checksum, last_six);
    return 0;
}
