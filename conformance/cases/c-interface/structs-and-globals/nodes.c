#include <stdlib.h>

struct node {
    char tag;
    double weight;
    short small;
    float ratio;
    char is_marked;
    long double precise;
    struct node *next;
};

int node_count = 40;
double node_scale = 0.5;
struct node *first_node;

struct node *new_node(void) {
    struct node *node = malloc(sizeof *node);
    *node = (struct node){'a' + node_count++ % 10, 1.5, -3, 0.25f, 2, 6.5L, first_node};
    return first_node = node;
}

double node_sum(struct node *node) {
    return node_scale * (node->tag + node->weight + node->small + node->ratio + node->is_marked + node->precise);
}
