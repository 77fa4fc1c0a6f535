/* None of these three is defined in C. */
extern double integrand(double x);
extern int TALLY_add(int n, int *total);
extern long descend(long depth);

double integrate(int steps) {
    double sum = 0;
    for (int i = 0; i < steps; i++) sum += integrand((i + 0.5) / steps);
    return sum / steps;
}

/* Taking the address needs the symbol at once, which a lazy call would not. */
int (*volatile adder)(int, int *) = TALLY_add;

int count_to(int n) {
    int total = 0, calls = 0;
    for (int i = 1; i <= n; i++) calls = adder(i, &total);
    return 1000 * calls + total;
}

long bounce(long depth) { return depth == 0 ? 0 : 1 + descend(depth - 1); }

static double (*kept)(double);
void keep(double (*f)(double)) { kept = f; }
double use_kept(double x) { return kept(x); }

void fill_while_collecting(int *elements, int count, int (*make)(int)) {
    for (int i = 0; i < count; i++) elements[i] = make(i);
}
