#include <math.h>
#include <stdio.h>
#include <stdlib.h>

int main(int argc, char **argv) {
    if (argc != 2) return 2;
    int count = atoi(argv[1]);
    double sum = 0;
    for (int i = 0; i < count; i++) sum += cos((double)i / count);
    printf("%d\n", (int)sum);
}
