#include <stddef.h>
#include <string.h>

/* For each type: by value, by pointer, as an element, and to and from a callback. */
#define NUMBER(name, T) \
    T minus_##name(T a, T b) { return a - b; } \
    double value_##name(T a) { return a; } \
    void shift_##name(T *kept, T *old, T next) { *old = *kept; *kept = next; } \
    T last_##name(T *elements, int count) { return elements[count - 1]; } \
    T apply_##name(T (*f)(T, T *), T a) { T b = 1; T c = f(a, &b); return c - b; }

NUMBER(char, char)
NUMBER(schar, signed char)
NUMBER(uchar, unsigned char)
NUMBER(short, short)
NUMBER(ushort, unsigned short)
NUMBER(int, int)
NUMBER(uint, unsigned)
NUMBER(long, long)
NUMBER(ulong, unsigned long)
NUMBER(size, size_t)
NUMBER(ptrdiff, ptrdiff_t)
NUMBER(float, float)
NUMBER(double, double)
NUMBER(ldouble, long double)

char is_odd(int n) { return n % 2 * 64; }
int choose(char test, int yes, int no) { return test ? yes : no; }
char next_character(char c) { return c + 1; }
long scale(long n, int factor) { return n * factor; }
float halve(float x) { return x / 2; }
void *same_pointer(void *p) { return p; }
int is_null(void *p) { return p == NULL; }
int length_of(char *text) { return text ? (int)strlen(text) : -1; }
const char *greeting(int wanted) { return wanted ? "hello" : NULL; }

void fill(char *text, int *ints, float *floats, double *doubles, void **pointers) {
    text[1] = '!', ints[1] = 7, floats[1] = 1.5f, doubles[1] = 2.5, pointers[1] = "from C";
}

/* More arguments of each kind than there are registers, with a long double at an odd place on the stack. */
double weigh(int a, double b, char c, float d, long e, short f, int g, int h, int i, long double j, double k, double l,
             double m, double n, double o, double p, float q, long double r, int s) {
    double all[] = {a, b, c, d, e, f, g, h, i, j, k, l, m, n, o, p, q, r, s}, sum = 0;
    for (int at = 0; at < 19; at++) sum += all[at] * (at + 1);
    return sum;
}
