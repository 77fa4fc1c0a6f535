/* What gfortran would make of some routines, written in C so that this case needs no Fortran compiler. */
#include <complex.h>
#include <stddef.h>
#include <string.h>

int spoil_(int *n) { return (*n *= 2) + 1; }
void scalars_(int *i, float *r, double *d, int *l, char *c, size_t c_length) {
    *i += (int)c_length, *r *= 2, *d = 0.125, *l = *l ? 0 : -1, *c += 1;
}
float complex rotate_(float complex *z) { return *z * I; }
double complex conjugate_(double complex *z, double complex *twice) { return *twice = 2 * *z, conj(*z); }

void pad_(char *to, int *at, char *from, char *filler, size_t to_length, size_t from_length, size_t filler_length) {
    memset(to, *filler, to_length * filler_length);
    memcpy(to + *at, from, from_length);
}
void final_(char *result, size_t result_length, char *text, size_t length) { *result = text[length - result_length]; }

void arrays_(int *i, int *l, char *c, float complex *z, double *two, float *three) {
    i[2] = i[0] + i[1], l[1] = !l[0], c[1] = c[0], z[1] = z[0] * z[0], two[3] = two[1], three[7] = 8;
}
int branch_(int *k) { return *k; }

extern double complex squared_(double complex *z);
extern void upper_(char *result, size_t result_length, char *c, size_t c_length);
double complex relay_(float complex (*f)(float complex *, int *), char *c, size_t c_length) {
    float complex z = 1 + 2 * I;
    int n = 3;
    double complex wide = f(&z, &n);
    upper_(c, 1, c, c_length);
    return squared_(&wide) + n;
}
