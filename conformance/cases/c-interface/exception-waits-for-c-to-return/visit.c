int steps_done, sum_seen, last_out;

void visit(int count, int (*f)(int, int *)) {
    steps_done = sum_seen = 0;
    for (int i = 1; i <= count; i++, steps_done++) sum_seen += f(i, &last_out);
}
