#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>

typedef struct {
    int rows, columns;
    double *heat, *spare;
    bool *is_pin;
} Plate;

static Plate create(int rows, int columns) {
    int size = rows * columns;
    Plate plate = {rows, columns, malloc(size * sizeof(double)), malloc(size * sizeof(double)), malloc(size)};
    for (int i = 0; i < rows; i++)
        for (int j = 0; j < columns; j++) {
            plate.heat[i * columns + j] = plate.spare[i * columns + j] = i == 0 ? 100.0 : 20.0;
            plate.is_pin[i * columns + j] = i > 0 && (7 * i + 13 * j) % 97 == 0;
        }
    return plate;
}

static void step(Plate *plate) {
    double *heat = plate->heat, *spare = plate->spare;
    int columns = plate->columns;
    for (int i = 1; i < plate->rows - 1; i++)
        for (int j = 1; j < columns - 1; j++) {
            int at = i * columns + j;
            if (!plate->is_pin[at])
                spare[at] = 0.25 * (heat[at - columns] + heat[at + columns] + heat[at - 1] + heat[at + 1]);
        }
    plate->heat = spare;
    plate->spare = heat;
}

int main(int argc, char **argv) {
    if (argc != 2) return 2;
    Plate plate = create(200, 250);
    for (int left = atoi(argv[1]); left > 0; left--) step(&plate);
    double sum = 0.0;
    for (int at = 0; at < plate.rows * plate.columns; at++) sum += plate.heat[at];
    printf("heat %d\n", (int)(sum * 1000.0));
    return 0;
}
